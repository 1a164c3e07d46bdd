export interface EventTarget {}
