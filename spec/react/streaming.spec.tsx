/** @jsxRuntime automatic */
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { token } from 'beanbus';
import { BeanProvider, useBean, useOwnedBean } from 'beanbus/react';
import { expect } from 'chai';
import { renderToPipeableStream } from 'react-dom/server';
import sinon from 'sinon';
import { makeServerContainer, tick } from '../support/helpers.js';

describe('React rendering to a Node stream', () => {
  it("waits for each request's beans, and gives siblings their own dependents", async () => {
    // React warns that the other specs' client renderer has used the same context in this process.
    sinon.stub(console, 'error');
    const [Name, Model] = [token('Name'), token('Model')];
    const dispose = sinon.spy();
    let count = 0;
    const app = makeServerContainer().registerDependent(Model, async () => ++count, { dispose });
    const Part = () => <p>{`${useBean(Name)}${useOwnedBean(Model)}`}</p>;
    const render = async (user) => {
      await using request = app.createChild().registerObject(
        Name,
        tick().then(() => user),
      );
      const html = new PassThrough();
      const page = (
        <BeanProvider container={request}>
          <Part />
          <Part />
        </BeanProvider>
      );
      const { pipe } = renderToPipeableStream(page, {
        onAllReady: () => pipe(html),
        onError: (error) => void html.destroy(error),
      });
      return await text(html);
    };
    const pages = (await Promise.all(['ann', 'bo'].map(render))).join('');
    expect(pages).to.match(/^(<p>ann\d<\/p>){2}(<p>bo\d<\/p>){2}$/);
    expect([new Set(pages.match(/\d/g)).size, dispose.callCount]).to.eql([4, count]);
  });
});
