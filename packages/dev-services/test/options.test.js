import { startKafka, startServices } from '@onceward/dev-services'
import { expect, test } from 'vitest'

test.for([
  [{ node: 3 }, "has no option 'node'. Did you mean 'nodes'?"],
  [{ nodes: 0 }, 'nodes must be a whole number from 1 to 9'],
  [{ jvmFlags: '-Xmx1g' }, 'jvmFlags must be a list of strings'],
  [{ configure: {} }, 'configure must be a function'],
])('%o is refused before anything starts', async ([kafka, message]) => {
  await expect(startKafka(kafka)).rejects.toThrow(message)
  await expect(startServices({ kafka })).rejects.toThrow(message)
})

test('an unknown service is refused', async () => {
  await expect(startServices({ kafak: {} })).rejects.toThrow("Did you mean 'kafka'?")
})
