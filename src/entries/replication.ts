export {
  getReplicatedComponents,
  trackFullUpdates,
  type ReplicatedComponents,
} from '../features/replication/replication.js'
export { restoreSnapshot } from '../features/replication/restore.js'
