// Random runs of the requests that pmcd may send, from several clients.

import { NO_INDOM, TextKind } from "../codec/constants.ts";
import { formatPmid } from "../codec/format.ts";
import { clusterOf, makeIndom, makePmid, MAX_CLUSTER, MAX_ITEM, MAX_SERIAL } from "../codec/identifiers.ts";
import type { Instance, Profile } from "../codec/pdu.ts";
import { AttributeKey, wantsAttributes } from "../connection/attributes.ts";
import { onlyInstances } from "../connection/profile.ts";
import type { Described } from "../harness/agent_model.ts";
import {
  type Attribute,
  childrenRequest,
  departureRequest,
  descRequest,
  indomTextRequest,
  instanceRequest,
  itemLabelRequest,
  labelRequest,
  metricTextRequest,
  type Named,
  nameRequest,
  pmidRequest,
  type Request,
  traverseRequest,
  WHOLE_PROFILE,
} from "../harness/requests.ts";
import type { Random } from "../system/random.ts";
import { AgentFlag } from "../transports/transport.ts";
import { isLargeDomain, sparingFetch } from "./large_domains.ts";
import type { FuzzConfig } from "./messages.ts";
import { randomStore } from "./stores.ts";

const LONGEST_SEQUENCE = 24;
const LARGEST_FETCH = 64;
/** Client 0 stays, as commands have it. pmcd's numbers grow with the clients that it has at once. */
const CLIENTS = [0, 0, 1, 1, 2, 3, 17, 300];
const ODD_INSTANCES = [0, 1, 2, 1000, 65536, 0x7fffffff];
const ODD_WORDS = ["x", "0", " ", "a b", "%s%s%s%n", "é", "/", "-1", "4294967296", "x".repeat(300), "y".repeat(5000)];
const ODD_PARTS = ["x", "a.b.c.d", "x_1", "X", "x".repeat(300)];
const ODD_IDS = ["0", "1", "65534", "4294967294"];

/** It remembers its clients from one sequence to the next, as the agent does. */
export class Sequences {
  readonly #metrics: Described[];
  readonly #indoms: number[];
  readonly #clients = new Map<number, Attribute[] | undefined>();
  /** Faults lie between requests about one thing, so a sequence keeps to a few metrics. */
  #focus: Described[] = [];
  /** Whether the request that is being made names something that the agent may not have. */
  #isForUnknown = false;

  /** With `metrics`, it keeps to those. */
  constructor(private readonly config: FuzzConfig, private readonly random: Random, metrics?: Described[]) {
    this.#metrics = metrics ??
      [...config.model.described.values()].filter(({ pmid }): boolean => !config.broken.has(pmid));
    this.#indoms = [...config.model.listings.keys()];
  }

  get #domain(): number {
    return this.config.model.inventory.domain!;
  }

  #instancesOf(indom: number): Instance[] {
    return this.config.model.listings.get(indom)?.instances ?? [];
  }

  #unknown<Thing>(thing: Thing): Thing {
    this.#isForUnknown = true;
    return thing;
  }

  #known(): Described {
    return this.random.pick(this.random.oneIn(4) ? this.#metrics : this.#focus);
  }

  /** pmcd passes on any PMID in the agent's domain. */
  #metric(): Named {
    const { random, config: { model, broken } } = this;
    if (!random.oneIn(10)) return this.#known();
    const cluster = random.oneIn(3) ? random.size(MAX_CLUSTER) : clusterOf(this.#known().pmid);
    const pmid = makePmid(this.#domain, cluster, random.size(MAX_ITEM));
    if (broken.has(pmid)) return this.#known();
    return model.described.get(pmid) ?? this.#unknown({ name: formatPmid(pmid), pmid });
  }

  #indom(): number {
    const { random } = this;
    const { indom } = this.#known().desc;
    if (this.#indoms.length === 0 || random.oneIn(12)) {
      return this.#unknown(makeIndom(this.#domain, random.size(MAX_SERIAL)));
    }
    return this.#indoms.includes(indom) ? indom : random.pick(this.#indoms);
  }

  #instanceNumber(indom: number): number {
    const known = this.#instancesOf(indom);
    const { random } = this;
    return known.length === 0 || random.oneIn(3) ? random.pick(ODD_INSTANCES) : random.pick(known).inst;
  }

  #instanceName(indom: number): string {
    const known = this.#instancesOf(indom);
    const { random } = this;
    if (known.length === 0 || random.oneIn(2)) return random.pick(ODD_WORDS);
    const { name } = random.pick(known);
    return random.pick([name, name.split(" ")[0], `${name} more`, name.slice(0, -1)]) || "x";
  }

  #profile(): Profile {
    const { random } = this;
    const { indom } = this.#known().desc;
    if (indom === NO_INDOM || random.oneIn(2)) return WHOLE_PROFILE;
    if (random.oneIn(4)) return onlyInstances(indom, []);
    const instances = new Set(Array.from({ length: random.below(5) }, (): number => this.#instanceNumber(indom)));
    return { exclude: false, indoms: [{ indom, exclude: random.oneIn(2), instances: [...instances] }] };
  }

  #fetch(): Request {
    const metrics = Array.from({ length: this.random.size(LARGEST_FETCH) }, (): Named => this.#metric());
    return sparingFetch(this.config.model, metrics, this.#profile());
  }

  #instance(): Request {
    const indom = this.#indom();
    const choices = [undefined, this.#instanceNumber(indom), this.#instanceName(indom), this.#instanceName(indom)];
    const wanted = this.random.pick(choices.slice(isLargeDomain(this.config.model, indom) ? 1 : 0));
    const isListed = this.#instancesOf(indom).some(({ inst, name }) => wanted === inst || wanted === name);
    return instanceRequest(indom, wanted === undefined || isListed ? wanted : this.#unknown(wanted));
  }

  #metadata(): Request {
    const { random } = this;
    const metric = this.#metric();
    const indom = this.#indom();
    const length = random.pick([TextKind.ONE_LINE, TextKind.HELP]);
    return random.pick<Request>([
      descRequest(metric),
      metricTextRequest(metric, length),
      indomTextRequest(indom, length),
      itemLabelRequest(metric),
      labelRequest("DOMAIN", this.#domain),
      labelRequest("CLUSTER", makePmid(this.#domain, clusterOf(metric.pmid), 0)),
      labelRequest("INDOM", indom),
      labelRequest(isLargeDomain(this.config.model, indom) ? "INDOM" : "INSTANCES", indom),
    ]);
  }

  /** pmcd asks only about names in the agent's dynamic subtrees. */
  #names(): Request {
    const { random } = this;
    const tops = this.config.model.inventory.subtrees.filter(Boolean);
    if (tops.length === 0) return this.#metadata();
    const metric = this.#known();
    const top = tops.find((subtree: string): boolean => metric.name.startsWith(`${subtree}.`));
    const names = top ? [top, metric.name, metric.name.replace(/\.[^.]*$/, "")] : [random.pick(tops)];
    const name = random.pick(names) + (random.oneIn(2) ? this.#unknown(`.${random.pick(ODD_PARTS)}`) : "");
    return random.pick<Request>([
      pmidRequest(name),
      childrenRequest(name),
      traverseRequest(name),
      nameRequest(this.#metric()),
    ]);
  }

  #attributes(): Attribute[] | undefined {
    const { random, config: { flags } } = this;
    if (!wantsAttributes({ flags }) || random.oneIn(3)) return undefined;
    const all: Attribute[] = [
      [AttributeKey.USER_NAME, random.pick(ODD_WORDS)],
      [AttributeKey.USER_ID, random.pick(ODD_IDS)],
      [AttributeKey.GROUP_ID, random.pick(ODD_IDS)],
      [AttributeKey.PROCESS_ID, random.pick(["1", "4194303"])],
    ];
    const inContainer = (flags & AgentFlag.CONTAINER) !== 0 && random.oneIn(4);
    const container: Attribute[] = inContainer ? [[AttributeKey.CONTAINER, random.pick(ODD_WORDS)]] : [];
    return [...all.filter((): boolean => !random.oneIn(4)), ...container];
  }

  #request(): Request {
    const { random } = this;
    const client = random.pick(CLIENTS);
    if (client !== 0 && this.#clients.has(client) && random.oneIn(5)) {
      this.#clients.delete(client);
      return departureRequest(client, descRequest(this.#known()));
    }
    if (!this.#clients.has(client)) this.#clients.set(client, client === 0 ? undefined : this.#attributes());
    const store = (): Request =>
      (this.config.mayStore ? randomStore(this.#known(), random) : undefined) ?? this.#fetch();
    const makers = [this.#fetch, this.#fetch, this.#instance, this.#metadata, this.#names, store];
    this.#isForUnknown = false;
    const request = random.pick(makers).call(this);
    return { ...request, client, attributes: this.#clients.get(client), isForUnknown: this.#isForUnknown };
  }

  next(): Request[] {
    const { random } = this;
    if (this.#metrics.length === 0) return [];
    const first = random.below(this.#metrics.length);
    this.#focus = [...this.#metrics.slice(first, first + 3), random.pick(this.#metrics)];
    return Array.from({ length: 1 + random.below(LONGEST_SEQUENCE) }, (): Request => this.#request());
  }
}
