// What the product does not do yet. The actions steer round each; once it is mended, set it to true, and delete it.

/** An `onRemove` observer that throws stops `removeHierarchy` half-way, with an entity that is half removed. */
export const OBSERVERS_MAY_THROW_IN_REMOVAL = false
/** Removing an animator's entity leaves its targets in their last pose, though no clip drives them any more. */
export const REMOVING_AN_ENTITY_RESTS_ITS_TARGETS = false
/** Local values that change while the world matrix does not never reach the object, and its writes are then dropped. */
export const TWO_WAY_LINKS_FOLLOW_WITHOUT_A_MOVE = false
/** A world-space setter detaches the live child of a tagged parent before the update, and without its warning. */
export const SETTERS_KEEP_A_TAGGED_PARENT = false
/** An instance that is linked between `restoreSnapshot` and the update keeps the snapshot's stale LocalToWorld. */
export const INSTANCES_LINK_AFTER_A_RESTORE = false
