import { JSDOM } from 'jsdom';
import { act, Component, createElement, StrictMode, Suspense } from 'react';
import sinon from 'sinon';
import { BeanProvider } from 'beanbus/react';
import { expect } from 'chai';
import { tick } from './helpers.js';

export class Boundary extends Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render() {
    const { error } = this.state;
    if (!error) return this.props.children;
    return createElement('button', { onClick: () => this.setState({ error: undefined }) }, error.name);
  }
}

/** Gives each test of the enclosing suite a root in a DOM, under StrictMode. Any warning from React fails the test. */
export function useScreen(containerOf) {
  let root, element, warnings, createRoot;
  before(async () => {
    const { window } = new JSDOM();
    Object.assign(globalThis, { window, document: window.document, IS_REACT_ACT_ENVIRONMENT: true });
    globalThis.navigator ??= window.navigator;
    ({ createRoot } = await import('react-dom/client'));
  });
  after(() => ['window', 'document'].forEach((name) => delete globalThis[name]));
  beforeEach(() => {
    warnings = sinon.stub(console, 'error');
    root = createRoot((element = document.createElement('div')), { onCaughtError() {} });
  });
  afterEach(async () => {
    await step(() => root.unmount());
    await containerOf().close();
    expect(warnings.args).to.eql([]);
  });

  /** Does something, lets all that follows from it settle, and gives the text on the screen. */
  async function step(work) {
    await act(async () => void (await work(), await tick()));
    await act(tick);
    return element.textContent;
  }
  const wrappers = () => [
    [Suspense, { fallback: 'suspended' }],
    [Boundary],
    [BeanProvider, { container: containerOf() }],
    [StrictMode],
  ];
  return {
    step,
    show: (ui) =>
      step(() => root.render(wrappers().reduce((inner, [type, props]) => createElement(type, props, inner), ui))),
    click: () => step(() => element.querySelector('button').click()),
  };
}
