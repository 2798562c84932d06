export {
  getReplicatedComponents,
  trackFullUpdates,
  type ReplicatedComponents,
} from '../features/replication/replication.js'
