import { buildLedger } from '../ledger.js'

export default buildLedger().ledger
