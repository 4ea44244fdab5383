// The cab: lever, clock, advice and readouts. The engine replays the recorded moves for the score.
(() => {
  const dash = (window.dash_clientside ??= {});
  const AT_THE_PLATFORM_M = 5;
  const VERBS = { power: "Power", hold: "Hold speed", coast: "Coast", brake: "Brake" };
  let cab = null;

  const say = (id, words) => (document.getElementById(`cab-${id}`).textContent = words);
  const notchName = (notch) => (notch ? `${notch > 0 ? "P" : "B"}${Math.abs(notch)}` : "Coast");

  const typedName = () => document.getElementById("cab-trainee").value.trim().slice(0, 200);
  const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;

  // One of these clocks stops while a computer sleeps, and the other can be set back.
  const [opened, openedOn] = [performance.now(), Date.now()];
  const wallClock = () => Math.max(performance.now() - opened, Date.now() - openedOn);

  function board(index, message) {
    const train = new SteppedTrain(cab.lessons[index]);
    Object.assign(cab, { index, train, message, moves: [], notch: 0, advised: cab.notches, owed: 0, phase: "ready" });
  }

  // The server hears of every start. An examination waits for its answer.
  function start(mine) {
    const { exercise, key, trainee, examination } = mine;
    mine.started = outbox.start({ exercise, key, trainee, examination }).then((token) => (mine.token = token));
    if (!examination) return;
    Object.assign(mine, { phase: "starting", message: "Starting the examination…" });
    mine.started.then(
      () => Object.assign(mine, { phase: "driving", before: wallClock() }),
      ({ message }) => Object.assign(mine, { phase: "ready", started: null, notch: 0, message }),
    );
  }

  // A page that is closing cannot wait, so a token that has come is used at once.
  function withToken({ exercise, key, token, started }, use) {
    if (token) use({ exercise, key, token });
    else started.then((token) => use({ exercise, key, token })).catch(() => {});
  }

  const driveSoFar = ({ train, moves }) => ({ steps: train.commands.length, moves });

  function leave() {
    if (cab?.started && cab.phase !== "done") {
      const drives = [...cab.drives, driveSoFar(cab)].filter(({ steps }) => steps);
      withToken(cab, (whose) => outbox.abandon({ ...whose, drives }));
    }
    cab = null;
  }

  function handIn() {
    const { drives, wasHelped: advice, topPace: pace, paused } = cab;
    const trainee = typedName() || cab.trainee;
    withToken(cab, (whose) => outbox.add({ ...whose, drives, trainee, advice, pace, paused }));
  }

  function move(notch) {
    if (cab.examination) keepTime(wallClock());
    if (cab.phase === "done") return;
    if (cab.phase === "ready" && notch > 0) {
      cab.trainee = typedName() || cab.trainee;
      if (cab.exercise && !cab.trainee) {
        cab.message = "Type your name first.";
        document.getElementById("cab-trainee").focus();
        return;
      }
      cab.phase = "driving";
      if (cab.exercise && !cab.started) start(cab);
    }
    cab.notch = Math.max(-cab.notches, Math.min(cab.notches, notch));
  }

  // Rounded twice, so that a small negative value does not read "-0.0".
  const fixed = (value, digits) => Number(value.toFixed(digits)).toFixed(digits);

  // The notch that would bring the train onto the advised profile, a moment from now.
  function advisedNotch({ train, notches, advised }) {
    const { lesson, response } = train;
    const wait = response.delay + 0.3 + Math.abs(train.acceleration) / (2 * response.jerk);
    const speed = Math.max(0, train.speed + train.acceleration * wait);
    const position = train.position + ((train.speed + speed) / 2) * wait;
    const end = lesson.positions.at(-1);
    if (position > end - 0.1 || (speed === 0 && end - position < AT_THE_PLATFORM_M)) return -notches;
    const aim = Math.min(end, position + Math.max(2 * speed, 1));
    const toProfile = (train.speedAt(lesson.advised, aim) ** 2 - speed ** 2) / (2 * (aim - position));
    const wanted = Math.min(toProfile, (lesson.limits[train.node] - 0.2 - speed) / 2);
    const { inertia, resistance, pull, hold } = train.efforts();
    const force = inertia * wanted + resistance;
    const exact = Math.max(-notches, Math.min(notches, (notches * force) / (force > 0 ? pull : hold)));
    return Math.abs(exact - advised) > 0.7 ? Math.round(exact) || 0 : advised;
  }

  function advice({ train, advised }) {
    const { positions, phases } = train.lesson;
    // Blips in the plan are no use to a driver.
    const lasting = phases.filter(({ first, last }) => positions[last] - positions[first] > 10);
    const next = lasting.find(({ first, mode }, i) => positions[first] > train.position && mode !== lasting[i - 1]?.mode);
    const ahead = next && `${VERBS[next.mode]} in ${Math.round((positions[next.first] - train.position) / 5) * 5} m`;
    return `Lever: ${notchName(advised)} · ${ahead || "Stop at the mark"}`;
  }

  function advance() {
    const { train, moves } = cab;
    if (moves.at(-1)?.[1] !== cab.notch) moves.push([train.commands.length, cab.notch]);
    train.step(cab.notch / cab.notches);
    if (train.lesson.advised) cab.advised = advisedNotch(cab);
    cab.wasHelped ||= cab.helped;
    cab.topPace = Math.max(cab.topPace, cab.pace);
    const beyond = train.position - train.lesson.positions.at(-1);
    const arrived = train.speed === 0 && beyond > -Math.min(AT_THE_PLATFORM_M, train.lesson.length / 2);
    const { live, resistance } = train.efforts();
    const stranded = !arrived && train.speed === 0 && !live && resistance >= 0;
    if (!arrived && !stranded && train.commands.length < train.lesson.most_steps) return;
    cab.drives.push(driveSoFar(cab));
    const miss = fixed(Math.abs(beyond), 1);
    const stop = stranded
      ? "Stranded in a neutral section, where there is no power to start again."
      : `Stopped ${Number(miss) ? `${miss} m ${beyond > 0 ? "past" : "short of"}` : "at"} the mark.`;
    const more = cab.index + 1 < cab.lessons.length;
    if (more || !cab.exercise) dash.set_props("cab-drives", { data: [...cab.drives] });
    else handIn();
    if (more) board(cab.index + 1, `${stop} Apply power to go on.`);
    else Object.assign(cab, { phase: "done", message: `${stop} The debrief follows below.` });
  }

  // An examination has no plan to be early or late against, but only the arrival.
  function timekeeping({ time, position, lesson }) {
    const late = Math.round(time - (lesson.due ? interpolate(position, lesson.positions, lesson.due) : lesson.schedule));
    if (late < 0) return lesson.due ? `${-late} s early` : clock(-late);
    return late ? `${late} s late` : "On time";
  }

  function show() {
    const { train, helped, phase } = cab;
    const { lesson } = train;
    const position = train.position + (phase === "driving" ? train.speed * cab.owed : 0);
    cabView.speedometer(train);
    cabView.trackAhead(train, position, helped);
    const left = lesson.positions.at(-1) - train.position;
    say("segment", `${lesson.name} (${cab.index + 1} of ${cab.lessons.length})`);
    say("distance", `${fixed(left, Math.abs(left) < 20 ? 1 : 0)} m`);
    say("time", timekeeping(train));
    say("clock", clock(Math.floor(train.time)));
    say("schedule", clock(Math.round(lesson.schedule)));
    say("energy", `${fixed(train.energy / 3.6e6, 1)} kWh`);
    say("gradient", `${fixed(lesson.gradients[train.node], 0)}‰`);
    const driving = helped ? advice(cab) : cab.examination ? "Examination: the clock runs until you arrive." : "Advice is off.";
    const words = { driving, paused: "Paused. Press P to go on." }[phase] ?? cab.message;
    say("advice", train.emergency ? "Emergency brake: ATP is stopping the train." : words);
    const panel = document.getElementById("cab");
    Object.assign(panel.dataset, { phase, notch: cab.notch, advised: helped ? cab.advised : "" });
    for (const button of panel.querySelectorAll("button[data-notch]")) {
      const notch = Number(button.dataset.notch);
      button.setAttribute("aria-pressed", notch === cab.notch);
      button.classList.toggle("advised", helped && phase === "driving" && notch === cab.advised);
    }
  }

  function keepTime(now) {
    // Practice waits for a hidden tab, which gets no frames. An examination catches up.
    const passed = Math.min(Math.max(now - (cab.before ?? now), 0), cab.examination ? Infinity : 200);
    cab.before = now;
    if (cab.phase === "driving") cab.owed += (cab.pace * passed) / 1000;
    while (cab.phase === "driving" && cab.owed >= cab.train.response.step) {
      cab.owed -= cab.train.response.step;
      advance();
    }
  }

  function begin({ lessons, notches, examination, exercise, key, helped, pace }) {
    leave();
    const record = { drives: [], wasHelped: false, topPace: 1, paused: false };
    const mine = (cab = { lessons, notches, examination, exercise, key, helped, pace, ...record });
    board(0, "Apply power to depart: press ↑, or move the lever.");
    const tick = (now) => {
      if (cab === mine && !document.getElementById("cab")) leave();
      if (cab === mine) keepTime(examination ? wallClock() : now);
      return cab === mine;
    };
    const timer = examination && setInterval(() => tick() || clearInterval(timer), 1000);
    requestAnimationFrame(function frame(now) {
      if (!tick(now)) return;
      show();
      requestAnimationFrame(frame);
    });
  }

  function pause() {
    if (cab.examination) return;
    cab.paused ||= cab.phase === "driving";
    cab.phase = { driving: "paused", paused: "driving" }[cab.phase] ?? cab.phase;
  }

  // The keys drive from anywhere on the page, except where they have another use.
  function drives({ target, key }) {
    if (target.closest("#cab")) return cab.phase !== "done";
    const setsOff = key === "ArrowUp" && cab.phase === "ready";
    if (target.id === "cab-trainee") return key === "Enter" || (key.startsWith("Arrow") && cab.phase !== "done");
    if (target.matches("input, textarea") || (key === " " && target.matches("button"))) return false;
    return setsOff || ["starting", "driving", "paused"].includes(cab.phase);
  }

  document.addEventListener("keydown", (event) => {
    const panel = document.getElementById("cab");
    if (!cab || !panel || event.ctrlKey || event.metaKey || event.altKey || !drives(event)) return;
    const key = event.key.toLowerCase();
    const change = { arrowup: 1, w: 1, arrowdown: -1, s: -1 }[key];
    if (change || (key === "enter" && event.target.id === "cab-trainee")) panel.focus();
    if (change) move(cab.notch + change);
    else if (key === " ") move(0);
    else if (key === "p") pause();
    else return;
    event.preventDefault();
  });

  // A press, or a finger that slides along the lever.
  for (const kind of ["pointerdown", "pointermove", "click"]) {
    document.addEventListener(kind, (event) => {
      if (!cab || (kind === "pointermove" && !event.buttons) || !event.target.closest?.("#cab")) return;
      const under = kind === "click" ? event.target : document.elementFromPoint(event.clientX, event.clientY);
      if (under?.matches("button[data-notch]")) move(Number(under.dataset.notch));
      else if (kind === "click" && under.id === "cab-pause") pause();
    });
  }

  // The browser may bring a page back as it was left, so the cab is made ready for that.
  addEventListener("pagehide", () => cab?.started && cab.phase !== "done" && begin(cab));

  dash.cab = {
    // The pace and the advice may change under way; new lessons or Restart begin again.
    set(data, _restarts, helped, pace) {
      const triggered = dash.callback_context.triggered_id;
      const settings = data?.examination ? { helped: false, pace: 1 } : { helped, pace: Number(pace) };
      if (cab && ["cab-helped", "cab-pace"].includes(triggered)) {
        Object.assign(cab, settings);
        document.getElementById("cab").focus();
        return dash.no_update;
      }
      if (!data) return dash.no_update;
      begin({ ...data, ...settings });
      if (data.exercise) outbox.flush();
      if (triggered === "cab-restart") document.querySelector("#cab-outbox[data-state=sent]")?.setAttribute("hidden", "");
      if (!document.activeElement.matches("input")) document.getElementById("cab").focus({ preventScroll: true });
      return null;
    },
  };
})();
