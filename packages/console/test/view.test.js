import { expect, test, vi } from 'vitest'
import { viewRoutes } from '../dist/view/view.js'

test('requests for one name share a read, and those for ever new names do not pile up on the database', async () => {
  const pipeline = vi.fn(async () => undefined)
  const { answer } = viewRoutes({ pipeline })['/api/view']
  const ask = (name) => answer({ query: new URLSearchParams({ pipeline: name }) })
  const replies = await Promise.all([...Array(1000).keys(), 0].map(ask))
  expect(pipeline).toHaveBeenCalledTimes(200)
  expect(replies.slice(-2).map(({ status }) => status)).toEqual([503, 404])
})
