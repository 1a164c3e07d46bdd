import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect } from 'chai';

describe('the folders of lib/', () => {
  const order = [...readFileSync('docs/architecture.md', 'utf8').matchAll(/^\| `(\w+)\/` /gm)].map(([, name]) => name);
  const imports = readdirSync('lib', { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => /\/.*\.tsx?$/.test(file))
    .flatMap((file) =>
      [...readFileSync(`lib/${file}`, 'utf8').matchAll(/^(?:import|export) (type )?[^;]*? from '(\.[^']*)'/gm)].map(
        ([, type, path]) => ({
          file,
          from: file.split('/')[0],
          to: posix.join(file, '..', path).split('/')[0],
          isType: type !== undefined,
        }),
      ),
    );

  it('are those that the manual lists', () => {
    expect(readdirSync('lib').filter((name) => name !== 'index.ts')).to.have.members(order);
  });

  it('run code only from those listed before them', () => {
    expect(imports).to.have.length.above(100);
    expect(imports.filter(({ from, to, isType }) => !isType && order.indexOf(to) > order.indexOf(from))).to.eql([]);
  });

  it('keep the graph out of the container, types included', () => {
    expect(imports.filter(({ from, to }) => from === 'container' && to === 'graph')).to.eql([]);
  });
});
