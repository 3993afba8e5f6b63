// Serves an N-Triples file as Triple Pattern Fragments at http://127.0.0.1:PORT/data.
// The stock launcher of @ldf/server listens on every interface.
//
// Usage: node serve.js FILE PORT
// @ts-check
'use strict';

const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { ComponentsManager } = require('componentsjs');

/**
 * Makes every server of this process listen on loopback, and say when it does.
 * The worker takes a port but no host.
 * @returns {void}
 */
function keepToLoopback() {
  const listen = net.Server.prototype.listen;
  /** @type {(this: net.Server, port: any) => net.Server} */
  net.Server.prototype.listen = function (port) {
    return listen.call(this, { host: '127.0.0.1', port }, () => console.log('ready'));
  };
}

/**
 * @param {string} file An N-Triples file. The configuration is written beside it.
 * @param {number} port
 * @returns {Promise<void>}
 */
async function serve(file, port) {
  const id = 'urn:ldf-server:my';
  const config = `${file}.json`;
  fs.writeFileSync(config, JSON.stringify({
    '@context': 'https://linkedsoftwaredependencies.org/bundles/npm/@ldf/server/^3.0.0/components/context.jsonld',
    '@id': id,
    import: 'preset-qpf:config-defaults.json',
    datasources: [{ '@id': `${id}Data`, '@type': 'NTriplesDatasource', datasourcePath: 'data', file }],
  }));
  const manager = await ComponentsManager.build({
    mainModulePath: path.join(__dirname, 'node_modules', '@ldf', 'server'),
    configLoader: (registry) => registry.register(config),
  });
  /** @type {{run: (port: number) => void}} */
  const worker = await manager.instantiate(id);
  keepToLoopback();
  worker.run(port);
}

serve(process.argv[2], Number(process.argv[3])).catch((error) => {
  console.error(error);
  process.exit(1);
});
