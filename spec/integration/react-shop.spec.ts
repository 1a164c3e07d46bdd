import { stripVTControlCharacters } from 'node:util';
import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { run } from '../support/consumer.js';
import { until } from '../support/helpers.js';
import { freePort, launch } from '../support/processes.js';

describe("the React example's production build, in Chromium", () => {
  const folder = 'examples/react-shop';
  let server, browser, page, origin, errors;

  before(async () => {
    run('.', 'npm', 'run', 'build');
    run(folder, 'npm', 'ci', '--ignore-scripts', '--no-audit', '--prefer-offline');
    run(folder, 'npm', 'run', 'build');
    server = launch(process.execPath, [
      `${folder}/node_modules/vite/bin/vite.js`,
      'preview',
      folder,
      '--port',
      String(await freePort()),
    ]);
    origin = stripVTControlCharacters(await server.printed('http://')).match(/http:\S+/)[0];
    browser = await launchBrowser();
  });
  after(() => Promise.all([browser?.close(), server?.child.kill()]));

  beforeEach(async () => {
    [page, errors] = [await browser.newPage({ viewport: { width: 1100, height: 560 } }), []];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  });
  afterEach(() => (expect(errors).to.eql([]), page.close()));

  const click = (name, n = 0) => page.getByText(name, { exact: true }).nth(n).click();
  const notes = async () =>
    (await page.locator('aside li').allInnerTexts()).map((text) => text.split(' ', 2).join(' ')).reverse();

  it('is served under a policy that forbids eval', async () => {
    await page.goto(origin);
    await page.route('**/probe.js', (route) => route.fulfill({ contentType: 'text/javascript', body: 'eval("1")' }));
    await page.addScriptTag({ url: `${origin}probe.js` });
    await until(() => errors.length > 0);
    expect(errors.splice(0)[0]).to.include("'script-src'");
  });

  it('loads modules on entry, follows the session and a stream, and ends each bean once', async () => {
    const scripts = [];
    page.on('request', (request) => scripts.push(request.url()));
    await page.goto(origin);
    expect(scripts.join()).not.to.include('shop-module');
    await click('Shop');
    await page.getByText('Live prices').waitFor();
    expect(scripts.join()).to.include('shop-module');

    const price = () => page.locator('.price').first().innerText();
    const first = await price();
    await until(async () => (await price()) !== first);

    for (const step of [['Sign in'], ['Add to cart'], ['Add to cart', 1], ['Brew']]) await click(...step);
    await page.getByText('Grind 15 g of Ethiopia').waitFor();
    await click('Brew', 1);
    await page.getByText('Grind 15 g of Colombia').waitFor();
    await page.getByText('2 in cart').waitFor();
    // SCREENSHOT=docs/react-shop.png renews the picture in the manual.
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

    for (const name of ['Sign out', 'Sign in']) await click(name);
    await page.getByText('0 in cart').waitFor();
    await click('Home');
    await until(async () => (await notes()).includes('ended Catalog'));
    expect((await notes()).join(', ')).to.equal(
      'made Catalog, made Ticker, made Cart, made Kettle, made Recipe, made Recipe, ended Recipe, ended Cart, ended Recipe, ended Kettle, ended Ticker, ended Catalog',
    );
  });

  it('leaks nothing when the shop is left while it loads', async () => {
    await page.clock.install();
    await page.goto(origin);
    await page.clock.pauseAt(Date.now() + 60_000);
    const [response] = await Promise.all([page.waitForResponse(/shop-module/), click('Shop')]);
    await page.evaluate(`import('${response.url()}').then(() => {})`);
    await page.getByText('Warming up').waitFor();
    await click('Home');
    await page.clock.resume();
    await until(async () => (await notes()).length >= 2);
    expect(await notes()).to.eql(['made Catalog', 'ended Catalog']);
  });
});
