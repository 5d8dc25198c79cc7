// What the package exports, with its two generic types spelt out for each `op`.

import type { Answer, Op, Request } from "../js/index.js";

export * from "../js/index.js";
export type Requests = { [O in Op]: Request<O> };
export type Answers = { [O in Op]: Answer<O> };
