// Live advice. It mirrors engine/driving/advice_rule.py, and a test holds the two together.
class Adviser {
  constructor(train) {
    const { rule, table, ...told } = train.lesson.told;
    const [line, held, ceiling, floor, final, _until, ...toGo] = table;
    Object.assign(this, rule, told, { train, line, held, ceiling, floor, final, toGo });
    this.said = { action: "power", speed: 0, since: told.seconds };
  }

  // A position's interval, searching on from a node, and the share of it that lies behind.
  place(node, position) {
    const at = this.train.lesson.positions;
    while (node < at.length - 2 && at[node + 1] <= position) node += 1;
    return [node, Math.min(1, (position - at[node]) / (at[node + 1] - at[node]))];
  }

  read(row, [node, share]) {
    return row[node] + share * (row[node + 1] - row[node]);
  }

  speed(row, place, shift) {
    return Math.sqrt(Math.max(this.read(row, place) + shift, this.read(this.floor, place)));
  }

  // The least shift of the coasting line that reaches the stop in the time left.
  shift(place, left) {
    const { toGo, shifts } = this;
    const row = toGo.findIndex((times) => this.read(times, place) <= left);
    if (row <= 0) return shifts.at(row);
    const [slower, faster] = [this.read(toGo[row - 1], place), this.read(toGo[row], place)];
    return shifts[row] - ((shifts[row] - shifts[row - 1]) * (left - faster)) / (slower - faster);
  }

  decide(said, node, position, speed, left) {
    const { line, ceiling, holding, lasting } = this;
    const [here, before] = [this.place(node, position), said.action];
    const braking = this.place(here[0], position + speed * this.brakingLead);
    const soon = this.place(braking[0], position + speed * (this.brakingLead + lasting));
    const [curve, final] = [Math.sqrt(this.read(ceiling, braking)), this.final[braking[0]]];
    if (final >= 0 && speed >= curve) return Object.assign(said, { action: "brake", speed: final, since: left });
    if (before === "brake" && Math.max(final, this.final[here[0]]) >= 0 && speed >= this.overbraked * curve) return;

    const pulling = before === "power" || before === "hold";
    const shift = this.shift(here, left);
    let top = Math.min(this.speed(this.held, here, shift), Math.sqrt(this.read(ceiling, here)));
    const brakesSoon = this.final[soon[0]] >= 0 && speed * speed >= this.read(ceiling, soon);
    const endsSoon = brakesSoon || speed >= this.speed(line, soon, shift);
    const onLine = this.speed(line, here, shift);
    const lenient = this.speed(line, here, this.shift(here, left + this.late));
    let coasts = pulling
      ? speed >= onLine || speed > top + holding
      : speed > Math.min(lenient - this.tooSlow, top + holding / 2) || endsSoon;
    if (speed * speed < this.read(this.floor, here)) coasts = false;

    if (pulling && Math.max(onLine, said.speed) < speed + holding) top = Math.min(top, onLine);
    const holds = speed > top - holding * (before === "hold" ? 2 : 1);
    const action = coasts ? "coast" : pulling && endsSoon ? before : holds ? "hold" : "power";
    if (action !== before && (said.since - left >= lasting || coasts || before === "brake")) {
      Object.assign(said, { action, since: left });
    }
    if (said.action === "coast") said.speed = 0;
    else if (Math.abs(said.speed - top) > this.shown || said.action !== before) said.speed = top;
  }

  // The train as it will be when a lever that is moved now acts, and the time left then.
  get soon() {
    const { train } = this;
    const { position, speed, wait } = train.after(train.lag);
    return [train.node, position, speed, this.seconds - train.late - train.time - wait];
  }

  advise() {
    this.decide(this.said, ...this.soon);
    return this.said;
  }

  // Follows what is said until it changes: the next action and the seconds to it, or null.
  foresee() {
    const { train, foresightStep: step } = this;
    const [said, { action }] = [{ ...this.said }, this.said];
    let [node, position, speed, left] = this.soon;
    for (let gone = step; gone <= this.foresight; gone += step) {
      [node] = this.place(node, position);
      const { inertia, resistance, pull } = train.efforts(node, speed);
      let later = Math.max(0, speed + (((action === "power" ? pull : 0) - resistance) / inertia) * step);
      if (action === "hold") later = Math.max(later, speed);
      position += ((speed + later) / 2) * step;
      if (position >= train.lesson.positions.at(-1)) break;
      speed = Math.min(later, Math.sqrt(this.read(this.ceiling, this.place(node, position))));
      this.decide(said, node, position, speed, left - gone);
      if (said.action !== action) return { action: said.action, seconds: gone };
    }
    return null;
  }
}
