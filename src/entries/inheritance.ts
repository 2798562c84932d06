export {
  getInheritance,
  getInheritanceComponents,
  setInheritance,
  type InheritanceMode,
} from '../features/inheritance/inheritance.js'
