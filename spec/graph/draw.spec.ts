import { readFileSync } from 'node:fs';
import { defineModule, forward, named, optional, proxy, token } from 'beanbus';
import { expect } from 'chai';
import shop from '../../examples/shop/module.js';
import { CHART } from '../../lib/graph/chart-key.js';
import { formats } from '../../lib/graph/draw.js';

describe('drawing', () => {
  const draw = async (format, module) => formats.get(format)(await module[CHART]({}));
  const [A, B, C] = ['A\t"', 'B', 'C'].map(token);
  const broken = defineModule({
    name: 'm',
    register(c) {
      c.registerSingleton(A, { useFactory() {}, deps: [B, named(C, 1), optional(C), proxy(B)], dependsOn: [B] });
      c.registerScoped('job', B, () => {}).registerObject(B, 1);
      c.registerDependent(String, { useFactory() {}, deps: [forward(() => 1)] });
    },
  });

  it("shows the example shop's present graph in the README", async () => {
    expect(readFileSync('README.md', 'utf8')).to.include(await draw('mermaid', shop));
  });

  it('marks scopes, modules, qualifiers, late deps and problems in DOT', async () => {
    const lines = (await draw('dot', broken)).split('\n').map((line) => line.trim());
    expect(lines).to.include.members([
      'subgraph cluster_m0 { label="m"',
      'n0 [label="A\\\\u0009\\"\\nsingleton", fillcolor="#bfdbfe", color="#dc2626", penwidth=2.5]',
      'n1 [label="B\\njob, unchecked", fillcolor="#e9d5ff"]',
      'n3 [label="C 1\\nmissing", fillcolor="#ffffff", color="#dc2626", penwidth=2.5]',
      'n0 -> n4 [label="optional"]',
      'n0 -> n1 [label="proxy", style=dashed]',
    ]);
    expect(lines.at(-3)).to.include('B is already registered');
  });

  it('marks the same in Mermaid and JSON', async () => {
    expect(await draw('mermaid', broken))
      .to.include('n0 -.->|proxy| n1')
      .and.include('linkStyle 4 stroke:#dc2626');
    const { nodes } = JSON.parse(await draw('json', broken));
    expect(nodes.map((node) => node.problem)).to.eql([true, false, true, true, false]);
  });
});
