/** @jsxRuntime automatic */
import { token } from 'beanbus';
import { BeanProvider, useBean, useStream } from 'beanbus/react';
import { expect } from 'chai';
import { lazy, Suspense } from 'react';
import { renderToString } from 'react-dom/server';
import { useScreen } from '../support/dom.js';
import { deferred, makeContainer } from '../support/helpers.js';

describe('React hydration', () => {
  const [Price, Name] = [token('Price'), token('Name')];
  let server, c, root;
  beforeEach(() => ([server, c] = [makeContainer(), makeContainer()]));
  afterEach(() => step(() => root.unmount()));
  const { step } = useScreen(() => c);
  const Offer = () => <p>{`price ${useStream(Price)}`}</p>;
  const page = (container, ui) => (
    <BeanProvider container={container}>
      <main>{ui}</main>
    </BeanProvider>
  );

  /** Hydrates the server's page, lets `meanwhile` run, and tells how that went. */
  async function hydrate(onServer, inBrowser, meanwhile) {
    const { hydrateRoot } = await import('react-dom/client');
    const element = document.createElement('div');
    element.innerHTML = renderToString(page(server, onServer));
    const [sent, errors] = [element.querySelector('p'), []];
    const onRecoverableError = (error) => errors.push(error.message);
    await step(() => (root = hydrateRoot(element, page(c, inBrowser), { onRecoverableError })));
    await step(meanwhile);
    // React warns that two renderers have used the same context in this process.
    console.error.resetHistory();
    return { errors, kept: sent === element.querySelector('p'), text: element.textContent };
  }

  const cases = {
    'a newer value arrives': [12, () => c.streams.fire(Price, 13), 'price 13'],
    'the first value arrives': [undefined, () => c.streams.fire(Price, 13), 'price 13'],
    'the stream closes': [12, () => c.streams.close(Price), 'price undefined'],
  };
  for (const [name, [seed, change, text]] of Object.entries(cases)) {
    for (const nested of [false, true]) {
      it(`keeps the server's DOM if ${name} before a boundary ${nested ? 'around a provider ' : ''}hydrates`, async () => {
        if (seed) for (const { streams } of [server, c]) streams.fire(Price, seed);
        const chunk = deferred();
        const Lazy = lazy(() => chunk.promise);
        const partOf = (container) => {
          const child = container.createChild();
          return nested ? () => <BeanProvider container={child} children={<Offer />} /> : Offer;
        };
        const Part = partOf(server);
        const outcome = await hydrate(<Suspense children={<Part />} />, <Suspense children={<Lazy />} />, () => {
          change();
          chunk.resolve({ default: partOf(c) });
        });
        expect(outcome).to.eql({ errors: [], kept: true, text });
      });
    }
  }

  it('makes an asynchronous dependent once when the whole page waits for it', async () => {
    const gate = deferred();
    let count = 0;
    server.registerDependent(Name, () => 'ann');
    c.registerDependent(Name, () => (count++, gate.promise));
    const Show = () => <p>{useBean(Name)}</p>;
    const outcome = await hydrate(<Show />, <Show />, () => gate.resolve('ann'));
    expect([outcome, count]).to.eql([{ errors: [], kept: true, text: 'ann' }, 1]);
  });
});
