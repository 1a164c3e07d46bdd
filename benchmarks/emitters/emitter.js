/** The adapter for anything shaped like Node's EventEmitter. */
export function adapt(Emitter) {
  return {
    create: () => new Emitter(),
    keyFor: (name) => Object.keys({ [name]: 0 })[0], // interned, as a literal would be
    subscribe: (emitter, key, handler) => emitter.on(key, handler),
    fire: (emitter, key, event) => emitter.emit(key, event),
  };
}
