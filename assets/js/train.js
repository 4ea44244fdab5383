// The time-stepped train. It mirrors stepping.py and forces.py of engine/physics, and
// engine/operation/authority.py, and a test holds them together.
class SteppedTrain {
  constructor(lesson) {
    Object.assign(this, lesson.constants, { lesson, vehicle: lesson.vehicle, response: lesson.response });
    Object.assign(this, { position: lesson.positions[0], speed: 0, acceleration: 0, force: 0 });
    Object.assign(this, { engaged: 0, wait: 0, energy: 0, node: 0, emergency: false, commands: [] });
    Object.assign(this, { guard: lesson.guard, authority: Infinity, overrun: false, lateSteps: 0 });
  }

  // By how long it departed late.
  get late() {
    return this.lateSteps * this.response.step;
  }

  // About how long a new command takes to undo the acceleration.
  get lag() {
    return this.response.delay + Math.abs(this.acceleration) / (2 * this.response.jerk);
  }

  after(wait) {
    const speed = Math.max(0, this.speed + this.acceleration * wait);
    return { wait, speed, position: this.position + ((this.speed + speed) / 2) * wait };
  }

  isAtPlatform(position = this.position) {
    return this.lesson.positions.at(-1) - position < Math.min(this.platform, this.lesson.length / 2);
  }

  // The speed from which the brakes are sure to stop the train by a place.
  permitted(position, end) {
    const squared = (place) => interpolate(place, ...this.lesson.ahead.stopping);
    return Math.sqrt(Math.max(squared(end) - squared(position), 0));
  }

  // Takes the authority of this second from the train ahead.
  listen() {
    const { ahead, guard } = this.lesson;
    if (!ahead) return;
    const second = Math.floor(this.commands.length / ahead.cycle) + Math.floor(this.lateSteps / ahead.cycle);
    this.authority = ahead.ends[second] ?? ahead.ends.at(-1);
    const end = interpolate(this.authority, ...ahead.stopping);
    this.guard = guard.map((speed, node) => Math.min(speed, Math.sqrt(Math.max(end - ahead.stopping[1][node], 0))));
    this.overrun = this.position > this.authority;
    this.emergency ||= this.overrun && this.speed > 0;
  }

  get time() {
    return this.commands.length * this.response.step;
  }

  // A profile's speed at a position. Past its end it is 0.
  speedAt(speeds, position, node = this.node) {
    const at = this.lesson.positions;
    while (node < speeds.length - 1 && at[node + 1] <= position) node += 1;
    if (node >= speeds.length - 1) return 0;
    const share = Math.max(0, (position - at[node]) / (at[node + 1] - at[node]));
    return Math.sqrt(speeds[node] ** 2 * (1 - share) + speeds[node + 1] ** 2 * share);
  }

  tractionLimit(speed) {
    const { traction_force, traction_power, curve_speed: at, curve_force: forces } = this.vehicle;
    const force = Math.min(traction_force, traction_power / speed);
    if (!at.length) return force;
    const high = at.findIndex((listed) => listed > speed);
    if (high <= 0) return Math.min(force, forces.at(high));
    const share = (speed - at[high - 1]) / (at[high] - at[high - 1]);
    return Math.min(force, forces[high - 1] + share * (forces[high] - forces[high - 1]));
  }

  regenLimit(speed) {
    const { regen_force, regen_power, regen_cutoff } = this.vehicle;
    const force = regen_force * speed <= regen_power ? regen_force : regen_power / speed;
    const fade = Math.min(this.regenFade, regen_cutoff);
    if (speed >= regen_cutoff + fade) return force;
    const x = Math.max(0, (speed - regen_cutoff + fade) / (2 * fade));
    return force * x * x * (3 - 2 * x);
  }

  // The drive's part of a wheel force, and its loss. Friction takes what would lose more.
  byTheTable(force, speed) {
    const { loss_speed, loss_force, loss, best_braking, friction_force } = this.vehicle;
    // Between the values on an axis, and past its ends along the last two.
    const along = (axis, at, value) => {
      const low = Math.max(axis.findLastIndex((listed, i) => listed <= at && i < axis.length - 1), 0);
      const share = (at - axis[low]) / (axis[low + 1] - axis[low]);
      return value(low) * (1 - share) + value(low + 1) * share;
    };
    const lost = (driven) =>
      Math.max(0, along(loss_speed, speed, (row) => along(loss_force, driven, (column) => loss[row][column])));
    if (force >= 0) return [force, lost(force)];
    const limit = Math.min(-force, this.regenLimit(speed));
    const least = Math.min(Math.max(-force - friction_force, 0), limit);
    const most = Math.max(least, Math.min(limit, along(loss_speed, speed, (row) => best_braking[row])));
    const electric = lost(-most) - most * speed <= lost(-least) - least * speed ? most : least;
    return [-electric, lost(-electric)];
  }

  // For each metre, the energy drawn less the energy returned.
  exchange(force, speed) {
    const { loss_speeds, receptivity, traction_efficiency, regen_efficiency } = this.vehicle;
    if (!loss_speeds) {
      if (force >= 0) return force / traction_efficiency;
      return -Math.min(-force, this.regenLimit(speed)) * receptivity * regen_efficiency;
    }
    const [driven, loss] = this.byTheTable(force, speed);
    const net = driven + loss / Math.max(speed, 1e-3);
    return net >= 0 ? net : net * receptivity;
  }

  efforts(node = this.node, speed = this.speed) {
    const { vehicle } = this;
    const [inertia, steady, drag, gain, loss, live = 1] = this.lesson.intervals[node];
    const resistance = steady + (vehicle.davis_b + drag * speed) * speed;
    const pull = Math.min(live * this.tractionLimit(speed), inertia * gain + resistance);
    const hold = Math.min(live * this.regenLimit(speed) + vehicle.friction_force, inertia * loss - resistance);
    return { inertia, resistance, live, pull: Math.max(pull, 0), hold: Math.max(hold, 0) };
  }

  delayed(command) {
    const now = this.commands.push(command) - 1;
    const back = this.response.delay / this.response.step;
    const whole = Math.floor(back + 1e-9);
    const part = Math.max(0, back - whole);
    const sent = (step) => this.commands[step] ?? 0;
    return sent(now - whole) * (1 - part) + sent(now - whole - 1) * part;
  }

  respond(wanted, inertia) {
    const { step, jerk, dead_time, start_up } = this.response;
    const rate = jerk * inertia;
    const sign = Math.sign(wanted);
    let left = step;
    if (this.engaged !== 0 && sign !== this.engaged) {
      const release = Math.abs(this.force) / rate;
      if (release > left) {
        this.force -= this.engaged * rate * left;
        return;
      }
      left -= release;
      Object.assign(this, { force: 0, engaged: sign, wait: dead_time });
    } else if (this.engaged === 0) {
      Object.assign(this, { engaged: sign, wait: start_up });
    }
    const waited = Math.min(left, this.wait);
    this.wait -= waited;
    const most = rate * (left - waited);
    this.force += Math.min(most, Math.max(-most, wanted - this.force));
  }

  step(lever) {
    const { lesson, vehicle, speed } = this;
    const duration = this.response.step;
    while (this.node < lesson.intervals.length - 1 && lesson.positions[this.node + 1] <= this.position) {
      this.node += 1;
    }
    const { inertia, resistance, live, pull, hold } = this.efforts();
    if (lesson.ahead && this.commands.length % lesson.ahead.cycle === 0) this.listen();
    const command = this.delayed(this.overrun ? -1 : lever);
    this.emergency ||= speed > this.speedAt(this.guard, this.position) + this.atpMargin;
    if (this.emergency) Object.assign(this, { force: -this.emergencyBraking * hold, engaged: -1, wait: 0 });
    else {
      this.respond(command * (command > 0 ? pull : hold), inertia);
      if (!live) this.force = Math.min(0, Math.max(this.force, -vehicle.friction_force));
    }

    const acceleration = (this.force - resistance) / inertia;
    const halts = speed + acceleration * duration <= 0;
    const moving = !halts ? duration : speed > 0 ? -speed / acceleration : 0;
    const distance = (speed + (acceleration * moving) / 2) * moving;
    this.speed = halts ? 0 : speed + acceleration * moving;
    this.position += distance;
    this.acceleration = moving > 0 ? acceleration : 0;
    if (this.speed === 0) this.emergency = false;
    const net = live || this.force > 0 ? this.exchange(this.force, (speed + this.speed) / 2) : 0;
    this.energy += net * distance + vehicle.auxiliary_power * duration;
  }
}
