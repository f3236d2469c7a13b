import type { Decoder, Source } from '@onceward/core'
import { prepareDecoders } from '@onceward/core/connector'
import { checkDecoder } from '@onceward/core/internal'
import { PushReader } from './push-reader.ts'
import type { ReceiverSettings } from './receiver-settings.ts'
import { ReceiverSupervisor } from './receiver-supervisor.ts'
import { decodeRecord } from './records.ts'

export function pushSource<V>(settings: ReceiverSettings, value: Decoder<V>): Source<V> {
  checkDecoder('value', value)
  const supervisorOfRun = new WeakMap<AbortSignal, ReceiverSupervisor>()
  return {
    name: settings.name,
    intake: settings.intake,
    open(context) {
      const supervisor = supervisorOfRun.get(context.ended) ?? new ReceiverSupervisor(settings, context)
      supervisorOfRun.set(context.ended, supervisor)
      return new PushReader(settings, supervisor, context)
    },
    prepare: (slices) => prepareDecoders(slices, { value }),
    decode: (record) => decodeRecord(record, value),
  }
}
