// Shows the cab's state: what to do, the readouts and the lever.
const cabPanel = (() => {
  const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  // Rounded twice, so that a small negative value does not read "-0.0".
  const fixed = (value, digits) => Number(value.toFixed(digits)).toFixed(digits);

  function say(id, words) {
    const element = document.getElementById(`cab-${id}`);
    if (element.textContent !== words) element.textContent = words;
  }

  // An examination has no plan to be early or late against, but only the arrival.
  function timekeeping({ position, lesson, commands }, sinceDue) {
    const due = lesson.due ? interpolate(position, lesson.positions, lesson.due) : lesson.schedule;
    const late = Math.round(sinceDue - due);
    if (late < 0 && !lesson.due) return clock(-late);
    if (late < 0 && commands.length) return `${-late} s early`;
    return late > 0 ? `${late} s late` : "On time";
  }

  // The one thing to do, with its `kind` where it is a cue, and the notch to mark for it.
  function prompt({ train, prompter, helped, phase, message, examination, doors, clock, notches }) {
    if (phase === "paused") return { words: "Paused. Press P to go on." };
    if (phase !== "driving") return { words: message };
    if (train.emergency) return { kind: "emergency", words: "Emergency brake", next: "ATP is stopping the train." };
    if (clock < doors) {
      const words = `Doors close in ${Math.ceil((doors - clock) * train.response.step)} s`;
      return { kind: "wait", words, next: message, notch: 0 };
    }
    if (doors && !train.commands.length) {
      return { kind: "power", words: "Depart", next: "The doors are closed.", notch: notches };
    }
    if (helped) return { ...prompter.cue, next: prompter.next, notch: prompter.notch };
    return { words: examination ? "Examination: the clock runs until you arrive." : "Advice is off." };
  }

  function show(cab) {
    const { train, helped, phase } = cab;
    const { lesson, response } = train;
    cabView.speedometer(train);
    cabView.trackAhead(train, train.position + (phase === "driving" ? train.speed * cab.owed : 0), helped);
    const left = lesson.positions.at(-1) - train.position;
    say("segment", `${lesson.name} (${cab.index + 1} of ${cab.lessons.length})`);
    say("distance", `${fixed(left, Math.abs(left) < 20 ? 1 : 0)} m`);
    say("time", timekeeping(train, (cab.clock - lesson.departure) * response.step));
    say("clock", clock(Math.floor(cab.clock * response.step)));
    say("schedule", clock(Math.round(lesson.departure * response.step + lesson.schedule)));
    say("energy", `${fixed(train.energy / 3.6e6, 1)} kWh`);
    say("gradient", `${fixed(lesson.gradients[train.node], 0)}‰`);
    const { kind = "", words, next = "", notch } = prompt(cab);
    say("now", words);
    say("next", next);
    const [panel, advised] = [document.getElementById("cab"), helped ? notch : undefined];
    Object.assign(panel.dataset, { phase, cue: kind, notch: cab.notch, advised: advised ?? "" });
    for (const button of panel.querySelectorAll("button[data-notch]")) {
      button.setAttribute("aria-pressed", Number(button.dataset.notch) === cab.notch);
      button.classList.toggle("advised", Number(button.dataset.notch) === advised);
    }
  }

  return { show };
})();
