/** @jsxRuntime automatic */
import { token } from 'beanbus';
import { BeanProvider, ModuleScope, useBean, useContainer, useEvent, useOwnedBean, useStream } from 'beanbus/react';
import { expect } from 'chai';
import { renderToString } from 'react-dom/server';
import { prerender } from 'react-dom/static';
import sinon from 'sinon';
import { makeServerContainer, never, thrown, tick } from '../support/helpers.js';

const [Name, Model] = [token('Name'), token('Model')];

describe('React on a server', () => {
  it('renders with a container for each request, whose close ends what the render made', async () => {
    // React warns that the other specs' client renderer has used the same context in this process.
    sinon.stub(console, 'error');
    const made = [];
    const model = () => made[made.push({ ends: 0 }) - 1];
    const dispose = (it) => it.ends++;
    const app = makeServerContainer().registerDependent(Model, async () => model(), { dispose });
    const Page = () => `${useBean(Name)} ${useOwnedBean(Model).ends} ${useStream(Name)}`;
    const pages = ['ann', 'bo'].map(async (user) => {
      await using request = app.createChild().registerObject(
        Name,
        tick().then(() => user),
      );
      const { prelude } = await prerender(
        <BeanProvider container={request}>
          <Page />
          <ModuleScope module={never} loading="…" />
        </BeanProvider>,
      );
      return await new Response(prelude).text();
    });
    expect([await Promise.all(pages), made.map((it) => it.ends)]).to.eql([
      ['ann 0 undefined<!-- -->…', 'bo 0 undefined<!-- -->…'],
      [1, 1],
    ]);
  });

  it('says what is missing outside a provider', () => {
    for (const hook of [useContainer, useBean, useOwnedBean, useEvent, useStream]) {
      const Orphan = () => hook(Name);
      expect(thrown(() => renderToString(<Orphan />)).message)
        .to.include(`${hook.name} found no container`)
        .and.include('<BeanProvider');
    }
  });
});
