export type { ConsoleServer, ListenOptions } from './server/listen.ts'
