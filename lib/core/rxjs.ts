// RxJS's own classes, without the rest of it: under Node, importing its index takes five times as long.
// The CommonJS copy takes them from the index, for tools that cannot follow `exports`.

export { Observable } from 'rxjs/internal/Observable';
export { Subject } from 'rxjs/internal/Subject';
export { Subscription } from 'rxjs/internal/Subscription';
