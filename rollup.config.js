// Joins what tsc has compiled into one file an entry point. V8 reads an imported binding through a cell that it
// cannot treat as a constant, which made opening and ending a context a quarter slower across separate modules.
import { readdirSync, rmSync } from 'node:fs';

const integrations = readdirSync('lib/integrations')
  .filter((name) => !name.endsWith('.ts'))
  .map((name) => `integrations/${name}/${name === 'cli' ? 'main' : 'index'}`);

export default {
  input: Object.fromEntries(
    ['index', 'integrations/workers/thread', ...integrations].map((entry) => [entry, `.build/${entry}.js`]),
  ),
  external: (id) => /^[a-z@]/i.test(id) && !/^[a-z]:[\\/]/i.test(id),
  output: {
    dir: 'dist',
    banner: ({ name }) => (name.includes('react') ? "'use client';" : ''),
    chunkFileNames: 'shared/[name].js',
    minifyInternalExports: false,
    hoistTransitiveImports: false,
  },
  plugins: [{ name: 'tidy', closeBundle: () => rmSync('.build', { recursive: true }) }],
};
