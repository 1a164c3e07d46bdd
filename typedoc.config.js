// The API reference: a module for each entry point of package.json. Any warning fails the build.
import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.keys(exports).filter((entry) => entry !== './package.json');

export default {
  entryPoints: entries.map((entry) => (entry === '.' ? 'lib/index.ts' : `lib/integrations/${entry.slice(2)}/index.ts`)),
  tsconfig: 'tsconfig.build.json',
  out: 'reference',
  readme: 'none',
  disableSources: true,
  excludeInternal: true,
  excludeExternals: true,
  // The types that only help to check a call are not exported, on purpose.
  validation: { invalidLink: true, notDocumented: true, notExported: false },
  requiredToBeDocumented: ['Class', 'Function', 'Interface', 'TypeAlias', 'Variable', 'Method'],
  intentionallyNotDocumented: ['beanbus.ArgsOf.__type.~beanbus.token'],
  treatWarningsAsErrors: true,
};
