import { expect } from 'chai';
import { launchBrowser } from '../../support/browser.js';
import { consumer, pinned, tarball } from '../../support/consumer.js';
import { babelConfig, babelPlugins, prints, program, recipe } from './program.js';
import { poll, serve } from './serve.js';
import { generateBoth, generatorPackages, tagged, taggedPrints } from './tagged.js';

const dynamic = `export const dynamic = 'force-dynamic';`;

/** A page at /NAME and a route at /NAME/route, which both answer with the expression. */
const answering = (name, imports, expression) => ({
  [`app/${name}/page.tsx`]: `${imports} ${dynamic}
    export default async function Page() { return <output>{String(${expression})}</output>; }`,
  [`app/${name}/route/route.ts`]: `${imports} ${dynamic}
    export async function GET() { return new Response('<output>' + ${expression} + '</output>'); }`,
});

async function answerOf(url) {
  const text = await (await fetch(url)).text();
  return /<output>(.*?)<\/output>/.exec(text)?.[1] ?? text;
}

const common = {
  'app/layout.tsx': `export default function Layout({ children }: { children: React.ReactNode }) {
    return <html><body>{children}</body></html>;
  }`,
  'app/beans.ts': recipe('app/beans.ts'),
  ...answering('shared', `import { beans } from '@/app/beans';`, '++beans.container.get(beans.Visits).count'),
};

/** Streams the user's name a number of times, and says how many requests have a bean. */
const streamingRoute = `
  import { AsyncLocalStorage } from 'node:async_hooks';
  import { setTimeout } from 'node:timers/promises';
  import { Container } from 'beanbus';
  import { withRequestContext } from 'beanbus/fetch';
  import { headers } from 'next/headers';
  import type { NextRequest } from 'next/server';

  let open = 0;
  class User {
    name = '';
    constructor() { open++; }
    onPreDestroy() { open--; }
  }
  const container = new Container({ storage: new AsyncLocalStorage() }).registerScoped('request', User);

  export const GET = withRequestContext(container, async (_: NextRequest, { params }: RouteContext<'/visits/[times]'>) => {
    container.get(User).name = (await headers()).get('x-user')!;
    let left = Number((await params).times);
    const body = new ReadableStream({
      async pull(controller) {
        await setTimeout(5);
        if (left-- > 0) controller.enqueue(new TextEncoder().encode(container.get(User).name));
        else controller.close();
      },
    });
    return new Response(body, { headers: { 'x-open': String(open) } });
  });`;

const tsconfig = (options) => ({
  compilerOptions: {
    strict: true,
    target: 'es2017',
    module: 'esnext',
    moduleResolution: 'bundler',
    paths: { '@/*': ['./*'] },
    ...options,
  },
});

describe('a project with Next.js 16', () => {
  const dialects = {
    legacy: { 'tsconfig.json': tsconfig({ experimentalDecorators: true }) },
    standard: { 'tsconfig.json': tsconfig({}), 'babel.config.json': babelConfig('next/babel') },
  };
  let tools, browser;

  before(async () => {
    const react = ['react', 'react-dom', '@types/react', '@types/node'].map(pinned);
    tools = consumer('next', tarball(), 'next@16', 'typescript@5.9', ...babelPlugins, ...react, ...generatorPackages);
    browser = await launchBrowser();
  });
  after(() => browser?.close());

  for (const [dialect, files] of Object.entries(dialects)) {
    it(`builds the program with ${dialect} decorators for a page, a route and the browser, beside generated outputs`, async () => {
      const app = tools.project({
        ...common,
        ...files,
        'program.ts': program,
        ...answering('program', `import { main } from '@/program';`, '(await main())'),
        ...tagged(),
        ...answering('tagged', `import { main } from '@/tagged/main';`, '(await main())'),
        'app/page.tsx': `'use client';
          import { useEffect, useState } from 'react';
          import { main } from '@/program';
          export default function Page() {
            const [lines, setLines] = useState<string[]>();
            useEffect(() => void main().then(setLines), []);
            return lines && <output>{String(lines)}</output>;
          }`,
      });
      generateBoth(app, tools.bin('beanbus'));
      app.run(tools.bin('next'), 'build');
      await serve(app, [tools.bin('next'), 'start', '--hostname'], async (url) => {
        // The README's example could not run twice on one ddi, so this also shows that each bundle has its own.
        expect(await answerOf(`${url}/program`)).to.equal(String(prints(dialect)));
        expect(await answerOf(`${url}/program/route`)).to.equal(String(prints(dialect)));
        expect([await answerOf(`${url}/shared`), await answerOf(`${url}/shared/route`)]).to.eql(['1', '2']);
        expect(await answerOf(`${url}/tagged`)).to.equal(String(taggedPrints));
        expect(await answerOf(`${url}/tagged/route`)).to.equal(String(taggedPrints));
        const page = await browser.newPage();
        await page.goto(url);
        expect(await page.textContent('output')).to.equal(String(prints(dialect)));
        await page.close();
      });
    });
  }

  it('gives each user of a streaming route their own beans, and ends them', async () => {
    const app = tools.project({
      ...common,
      'tsconfig.json': tsconfig({}),
      'app/visits/[times]/route.ts': streamingRoute,
    });
    app.run(tools.bin('next'), 'build');
    await serve(app, [tools.bin('next'), 'start', '--hostname'], async (url) => {
      const ask = (times, user, init = {}) => fetch(`${url}/visits/${times}`, { headers: { 'x-user': user }, ...init });
      const users = Array.from({ length: 10 }, (_, index) => `user${index};`);
      const bodies = await Promise.all(users.map(async (user) => (await ask(3, user)).text()));
      expect(bodies).to.eql(users.map((user) => user.repeat(3)));
      const reader = (await ask(Infinity, 'ann')).body.getReader();
      await reader.read();
      await reader.cancel();
      await ask(Infinity, 'ann', { method: 'HEAD' });
      // The request that asks is the one that is open.
      await poll(
        async () => (await ask(0, 'ann')).headers.get('x-open'),
        (open) => open === '1',
      );
    });
  });

  it('fails to build annotations with neither setting', () => {
    const app = tools.project({
      ...common,
      'tsconfig.json': tsconfig({}),
      'program.ts': program,
      ...answering('program', `import { main } from '@/program';`, '(await main())'),
    });
    expect(() => app.run(tools.bin('next'), 'build')).to.throw(/InvalidArgumentError.*@Produces/);
  });

  it('keeps a container on globalThis through a hot reload, and replaces a bean of ddi or says how to', async () => {
    const imports = `import { ddi } from 'beanbus'; import { Greeting } from '@/keys'; import '@/greeting';`;
    const app = tools.project({
      ...common,
      ...dialects.legacy,
      'keys.ts': `import { token } from 'beanbus'; export const Greeting = token<string>('Greeting');`,
      'greeting.ts': recipe('greeting.ts'),
      ...answering('greeting', imports, 'ddi.get(Greeting)'),
    });
    await serve(app, [tools.bin('next'), 'dev', '--hostname'], async (url) => {
      expect([await answerOf(`${url}/shared`), await answerOf(`${url}/greeting`)]).to.eql(['1', 'Hello']);
      app.write('app/beans.ts', `${recipe('app/beans.ts')}\nexport const edited = true;`);
      app.write('greeting.ts', recipe('greeting.ts').replace('Hello', 'Welcome'));
      await poll(
        () => answerOf(`${url}/greeting`),
        (answer) => answer === 'Welcome',
      );
      expect([await answerOf(`${url}/shared`), await answerOf(`${url}/shared/route`)]).to.eql(['2', '3']);

      app.write('greeting.ts', recipe('greeting.ts').replace(", { onConflict: 'replace' }", ''));
      await poll(
        () => answerOf(`${url}/greeting`),
        (answer) => answer.includes('If a hot reload'),
      );
    });
  });
});
