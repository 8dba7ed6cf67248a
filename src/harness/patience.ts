/** Longer than pmcd waits, so that a slow reply can be told from none. */
const FIRST_HANG_SECONDS = 8;
const READY_SECONDS = 20;

/** How long the runs of one agent are waited for. Once one wait has been in vain, later ones are shorter. */
export class Patience {
  hangSeconds: number;
  readonly readySeconds: number;
  /** Whether a daemon that is not ready can be trusted to say when it is. */
  awaitsReady = true;
  /** Whether such a daemon may still answer the request that it put off. */
  repliesLate = true;
  /** Whether it has stayed not ready through every wait. */
  hasGivenUp = false;

  /** Infinity if the user has set no timeout. */
  constructor(userTimeoutSeconds: number) {
    this.hangSeconds = userTimeoutSeconds < Infinity ? userTimeoutSeconds : FIRST_HANG_SECONDS;
    this.readySeconds = Math.max(this.hangSeconds, READY_SECONDS);
  }
}
