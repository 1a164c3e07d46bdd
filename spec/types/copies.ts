// Keys, deps and modules from a second copy of the library, which types.spec.ts makes.
import { ddi, defineModule, inject, optional, type Events, type Module, type Token } from 'beanbus';
import * as theirs from '../../.samples/second-copy/index.js';

const Url = theirs.token<string>('Url');
const Label = theirs.token<string, [id: number]>('Label');
const shop = theirs.defineModule({ name: 'shop', exports: [Url] });
class Db {
  constructor(readonly url: string) {}
}

ddi.registerObject(Url, 'db://shop').get(Url) satisfies string;
ddi.registerSingleton(Db, { deps: [theirs.named(Url, 'eu')], dependsOn: [Url, theirs.optional(Url)] });
ddi.registerDependent(Label, (_, id) => id.toFixed()).get(Label, { args: [1] });
inject(optional(theirs.all(Url))) satisfies string[] | undefined;
inject(theirs.Events) satisfies Events;
await ddi.load(defineModule({ name: 'app', imports: [shop] }));
// @ts-expect-error: the wrong value
ddi.registerObject(Url, 80);
// @ts-expect-error: the args are missing
ddi.get(Label);
// @ts-expect-error: may be undefined
ddi.registerSingleton(Db, { deps: [theirs.optional(Url)] });
// @ts-expect-error: resolved late
ddi.registerObject(Url, '', { dependsOn: [theirs.proxy(Db)] });
// @ts-expect-error: a dep is no key
ddi.get(theirs.named(Url, 'eu'));
// @ts-expect-error: only token makes a token
({ name: 'Url' }) satisfies Token<string>;
// @ts-expect-error: only defineModule makes a module
({ name: 'shop', imports: [] }) satisfies Module;
