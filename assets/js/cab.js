// The cab: its lever and its clock. The engine replays the recorded moves for the score.
(() => {
  const dash = (window.dash_clientside ??= {});
  let cab = null;

  const typedName = () => document.getElementById("cab-trainee").value.trim().slice(0, 200);

  // One of these clocks stops while a computer sleeps, and the other can be set back.
  const [opened, openedOn] = [performance.now(), Date.now()];
  const wallClock = () => Math.max(performance.now() - opened, Date.now() - openedOn);

  // `cab.clock` counts the steps of the run. After a dwell, `doors` is the step at which they close.
  function board(index, message) {
    const lesson = cab.lessons[index];
    const train = new SteppedTrain(lesson);
    const prompter = lesson.told && new Prompter(train, cab.notches);
    Object.assign(cab, { index, train, prompter, message, moves: [], notch: 0, waited: 0 });
    if (lesson.dwell === null) {
      Object.assign(cab, { phase: "ready", owed: 0, clock: 0, doors: 0 });
      train.listen();
    } else cab.doors = Math.max(lesson.departure, cab.clock + lesson.dwell);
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

  const driveSoFar = ({ train, moves, waited }) => ({ steps: train.commands.length, moves, waited_steps: waited });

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

  // At a platform the clock runs on. Power takes the train away only once the doors have closed.
  function stands() {
    const { train } = cab;
    if (train.commands.length) return false;
    if (cab.clock < cab.doors) return true;
    cab.waited = Math.min(cab.clock - cab.doors, cab.longestWait);
    train.lateSteps = cab.doors + cab.waited - train.lesson.departure;
    train.listen();
    return train.lesson.dwell !== null && cab.notch <= 0;
  }

  function advance() {
    const { train, moves } = cab;
    const standing = stands();
    cab.clock += 1;
    cab.wasHelped ||= cab.helped;
    cab.topPace = Math.max(cab.topPace, cab.pace);
    if (standing) return;
    if (moves.at(-1)?.[1] !== cab.notch) moves.push([train.commands.length, cab.notch]);
    train.step(cab.notch / cab.notches);
    cab.prompter?.update();
    const arrived = train.speed === 0 && train.isAtPlatform();
    const { live, resistance } = train.efforts();
    const stranded = !arrived && train.speed === 0 && !live && resistance >= 0;
    if (arrived || stranded || train.commands.length >= train.lesson.most_steps) finish(stranded);
  }

  function finish(stranded) {
    cab.drives.push(driveSoFar(cab));
    const beyond = cab.train.position - cab.train.lesson.positions.at(-1);
    const miss = Math.abs(beyond).toFixed(1);
    const stop = stranded
      ? "Stranded in a neutral section, where there is no power to start again."
      : `Stopped ${Number(miss) ? `${miss} m ${beyond > 0 ? "past" : "short of"}` : "at"} the mark.`;
    const next = cab.lessons[cab.index + 1];
    if (next || !cab.exercise) dash.set_props("cab-drives", { data: [...cab.drives] });
    else handIn();
    if (next) board(cab.index + 1, next.dwell === null ? `${stop} Apply power to go on.` : stop);
    else Object.assign(cab, { phase: "done", message: `${stop} The debrief follows below.` });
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

  function begin({ lessons, notches, longestWait, examination, exercise, key, helped, pace }) {
    leave();
    const record = { drives: [], wasHelped: false, topPace: 1, paused: false };
    const mine = (cab = { lessons, notches, longestWait, examination, exercise, key, helped, pace, ...record });
    board(0, "Apply power to depart: press ↑, or move the lever.");
    const tick = (now) => {
      if (cab === mine && !document.getElementById("cab")) leave();
      if (cab === mine) keepTime(examination ? wallClock() : now);
      return cab === mine;
    };
    const timer = examination && setInterval(() => tick() || clearInterval(timer), 1000);
    requestAnimationFrame(function cabFrame(now) {
      if (!tick(now)) return;
      cabPanel.show(cab);
      requestAnimationFrame(cabFrame);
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
