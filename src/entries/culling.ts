export { queryFrustum, removeBounds, setBounds } from '../features/culling/culling.js'
