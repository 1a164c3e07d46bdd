/** @jsxRuntime automatic */
import { defineModule, token } from 'beanbus';
import { ModuleScope, useBean, useOwnedBean } from 'beanbus/react';
import { expect } from 'chai';
import sinon from 'sinon';
import { useScreen } from '../support/dom.js';
import { makeContainer } from '../support/helpers.js';

describe('StrictMode, on any version of React', () => {
  const Model = token('Model');
  let c, made;
  beforeEach(() => ([c, made] = [makeContainer(), []]));
  const { show, step } = useScreen(() => c, { strict: true });
  const model = () => made[made.push({ id: made.length, ends: 0 }) - 1];
  const dispose = (it) => it.ends++;
  const living = () => made.filter((it) => it.ends === 0).map((it) => it.id);

  for (const [kind, factory] of Object.entries({ synchronous: model, asynchronous: async () => model() })) {
    it(`leaves each component one ${kind} dependent, and ends every one once`, async () => {
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      const Owner = () => `${useOwnedBean(Model).id} `;
      c.registerDependent(Model, factory, { dispose });
      await show([1, 2, 3].map((key) => <Owner key={key} />));
      const shown = (await step(() => clock.tickAsync(5000))).trim().split(' ').map(Number);
      expect(living()).to.have.length(3).and.have.members(shown);
      await show(null);
      expect(new Set(made.map((it) => it.ends))).to.eql(new Set([1]));
    });
  }

  it('loads a module once, and ends it once', async () => {
    const module = defineModule({ name: 'm', register: (m) => m.registerSingleton(Model, model, { dispose }) });
    const Show = () => useBean(Model).id;
    expect([
      await show(
        <ModuleScope module={module}>
          <Show />
        </ModuleScope>,
      ),
      living(),
    ]).to.eql(['0', [0]]);
    await show(null);
    expect(made).to.eql([{ id: 0, ends: 1 }]);
  });

  it('shows a failure at the boundary', async () => {
    const Owner = () => useOwnedBean(Model);
    c.registerDependent(Model, sinon.stub().rejects());
    expect(await show([1, 2].map((key) => <Owner key={key} />))).to.equal('BeanCreationError');
  });
});
