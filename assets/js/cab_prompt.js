// Turns live advice into what the cab shows: one thing to do, its notch, and what comes next.
// It adds what the rule leaves to a driver's eye: a train ahead, a descent, and the last metres.
class Prompter {
  static VERBS = { power: "power", hold: "hold speed", coast: "coast", brake: "brake" };
  // A standing train waits for this much room, so as not to creep after the one ahead.
  static ROOM_TO_START_M = 15;
  // This many seconds before the braking curve of a train ahead, a driver coasts, and then brakes.
  static EASE_S = 3.5;
  static BRAKE_S = 1.5;
  // Within one cue, a marked notch stays at least this long.
  static NOTCH_S = 1;

  constructor(train, notches) {
    const adviser = new Adviser(train);
    Object.assign(this, { train, notches, adviser, curve: adviser.ceiling.map(Math.sqrt), cue: {} });
    this.update();
  }

  update() {
    const said = this.adviser.advise();
    const cue = this.forTrainAhead(said) ?? this.forTheLine(said);
    const exact = Math.min(cue.gain === undefined ? 0 : this.notchFor(cue.gain), cue.most ?? Infinity);
    const [{ time }, isNew] = [this.train, cue.kind !== this.cue.kind];
    // The marked notch moves only for a clear difference, so that it does not flicker.
    const differs = Math.abs(exact - this.notch) > 0.7 && time - this.moved >= Prompter.NOTCH_S;
    if (isNew || differs) Object.assign(this, { notch: Math.round(exact) || 0, moved: time });
    this.cue = cue;
  }

  get next() {
    const next = this.cue.next ? null : this.adviser.foresee();
    return next ? `Then ${Prompter.VERBS[next.action]} in ${Math.ceil(next.seconds)} s` : (this.cue.next ?? "");
  }

  notchFor(gain) {
    const { inertia, resistance, pull, hold } = this.train.efforts();
    const force = inertia * gain + resistance;
    return this.notches * Math.max(-1, Math.min(1, force / Math.max(force > 0 ? pull : hold, 1)));
  }

  // A cue's `gain` is the acceleration that it asks for. Without one the train coasts.
  // `most` is its highest notch.
  forTheLine({ action, speed: advised }) {
    const { train, curve } = this;
    const { position, speed } = train.after(train.lag + 0.3);
    const [end, limit] = [train.lesson.positions.at(-1), train.lesson.limits[train.node]];
    const kmh = (value) => `${Math.round(value * 3.6)} km/h`;
    const aim = Math.min(end, position + Math.max(2 * speed, 1));
    const halts = position > end - 0.1 || (speed === 0 && train.isAtPlatform(position));
    const toCurve = halts ? -Infinity : (train.speedAt(curve, aim) ** 2 - speed ** 2) / (2 * (aim - position));
    if ((action === "brake" && !advised) || halts || (this.cue.kind === "stop" && train.isAtPlatform(position))) {
      return { kind: "stop", words: "Brake to the mark", next: "Then stop", gain: toCurve };
    }
    if (action === "brake") {
      // The lower speed is due where its curve ends, which may be nearer than the aim.
      const ends = train.lesson.positions.find((at, node) => at > position && this.adviser.final[node] < 0);
      const toEnd = ends < aim ? (advised ** 2 - speed ** 2) / Math.max(2 * (ends - position), speed) : 0;
      return { kind: action, words: `Brake to ${kmh(advised)}`, gain: Math.min(toCurve, toEnd), most: 0 };
    }
    const toLimit = (limit - 0.3 - speed) / 2;
    if (action === "coast") {
      const runsAway = train.efforts().resistance < 0 && toLimit < (this.cue.kind === "descent" ? 1.5 : 0.1);
      if (!runsAway) return { kind: action, words: "Coast" };
      return { kind: "descent", words: `Hold ${kmh(limit)}`, gain: toLimit, most: 0 };
    }
    // Power names no speed, as coasting mostly begins before the advised one is reached.
    if (action === "power") return { kind: action, words: "Power", gain: toLimit };
    return { kind: action, words: `Hold ${kmh(advised)}`, gain: Math.min(toLimit, (advised - speed) / 2) };
  }

  forTrainAhead({ action }) {
    const { train, cue } = this;
    const halt = train.authority - (train.lesson.ahead?.secure ?? 0);
    if (halt >= train.lesson.positions.at(-1)) return null;
    const { position, speed } = train.after(train.lag + 0.3);
    const over = (seconds, share = 1) =>
      train.speed > share * train.lesson.ahead.usual * train.permitted(train.position + seconds * train.speed, halt);
    const next = "Then go on once it moves";
    if (speed === 0 && train.time && halt - position < Prompter.ROOM_TO_START_M) {
      return { kind: "wait", words: "Wait for the train ahead", next, gain: -Infinity };
    }
    if (over(Prompter.BRAKE_S, cue.kind === "check" ? this.adviser.overbraked : 1)) {
      const gain = -(speed ** 2) / (2 * Math.max(halt - position, 0.01));
      const line = action === "brake" ? this.forTheLine(this.adviser.said).gain : 0;
      return { kind: "check", words: "Brake for the train ahead", next, gain: Math.min(gain, line) };
    }
    const eases = over(Prompter.EASE_S + (cue.kind === "ease" ? this.adviser.lasting : 0));
    return eases && action !== "brake" ? { kind: "ease", words: "Coast", next: "You are closing on the train ahead" } : null;
  }
}
