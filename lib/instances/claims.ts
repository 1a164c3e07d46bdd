// Which record answers for an instance's lifecycle, so that a bean that only passes it on does not run it again.
import { isObject } from '../core/keys.js';
import type { RootState } from '../registry/root-state.js';
import { BORROWED, innermost, OWN } from './hooks.js';
import { recordsOf } from './lists.js';
import { ownedBy } from './ownership.js';
import { READY, type InstanceRecord } from './record.js';
import { currentRecord } from './running.js';

const claims = new WeakMap<object, InstanceRecord>();

/** Notes that `value`, an instance or a wrapper for it, is the record's. */
export function claim(record: InstanceRecord, value: unknown): void {
  if (isObject(value) && record.hooks !== BORROWED) claims.set(value, record);
}

/** A weak entry would triple the cost of making a class's instance, so those are noted only once somebody asks. */
function startClaiming(root: RootState): void {
  root.claiming = true;
  const records = root.container.treeBeans().flatMap(recordsOf);
  for (let asker = currentRecord(); asker; asker = asker.parent) records.push(asker);
  for (const record of records) {
    if (record.bean.registration.form === 'class') claim(record, innermost(record));
    for (const owned of ownedBy(record)) records.push(owned);
  }
}

/** The other live record whose instance this is. */
function holderOf(record: InstanceRecord, instance: object): InstanceRecord | undefined {
  const holder = claims.get(instance);
  return holder && holder.state <= READY && holder !== record.bean.instances.current ? holder : undefined;
}

/** Settles which lifecycle methods are the record's to call, for an instance that the container did not construct. */
export function takeOn(record: InstanceRecord, instance: object): void {
  const { bean } = record;
  if (!bean.container.root.claiming) startClaiming(bean.container.root);
  let lender: object | null = instance;
  let holder = holderOf(record, instance);
  // What Object.create makes of another bean has that bean's methods. The search ends at the prototype of a class.
  while (
    !holder &&
    (lender = Object.getPrototypeOf(lender) as object | null) &&
    !Object.hasOwn(lender, 'constructor')
  ) {
    holder = holderOf(record, lender);
  }
  if (!holder) {
    record.hooks = OWN;
  } else if (holder.bean.lifetime === 'dependent' && !holder.isOwned) {
    // A dependent that nothing owns is its caller's, to pass on for good. It has started, and this record will end it.
    const passed = holder.bean !== bean;
    record.hooks = {
      started: passed && Reflect.get(instance, 'onPostConstruct') === Reflect.get(lender!, 'onPostConstruct'),
    };
    if (passed) holder.hooks = undefined;
  } else {
    record.hooks = lender === instance ? BORROWED : { lender: lender! };
  }
  claim(record, instance);
}
