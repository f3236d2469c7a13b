export { type InitReport, init } from './init/init.ts'
