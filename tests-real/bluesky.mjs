// Starts Bluesky's directory, AppView and PDS on loopback, and prints their URLs as one JSON line.
// The package's own TestNetwork also wants Redis and Ozone, which no route used here needs.
import net from 'node:net'
import { TestBsky, TestBsync, TestPds, TestPlc, mockNetworkUtilities } from '@atproto/dev-env'

const [dbPostgresUrl, pdsPort] = [process.argv[2], Number(process.argv[3])]

// Each server would otherwise listen on every interface.
const listen = net.Server.prototype.listen
net.Server.prototype.listen = function (first, ...rest) {
  const options = typeof first === 'object' ? first : { port: first }
  const callbacks = rest.filter((given) => typeof given === 'function')
  return listen.call(this, { ...options, host: '127.0.0.1' }, ...callbacks)
}

const plc = await TestPlc.create({})
const bsync = await TestBsync.create({ apiKeys: ['bsync-api-key'], dbUrl: dbPostgresUrl })
const appView = await TestBsky.create({
  plcUrl: plc.url,
  pdsPort,
  bsyncUrl: bsync.url,
  repoProvider: `ws://localhost:${pdsPort}`,
  dbPostgresUrl,
  dbPostgresSchema: 'appview',
})
const pds = await TestPds.create({
  port: pdsPort,
  didPlcUrl: plc.url,
  bskyAppViewUrl: appView.url,
  bskyAppViewDid: appView.serverDid,
})
mockNetworkUtilities(pds, appView)
console.log(JSON.stringify({ appview: appView.port, admin: pds.adminAuth() }))
