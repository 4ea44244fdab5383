// Draws the cab's speedometer and the track ahead.
const cabView = (() => {
  const KMH = 3.6;
  const SHADE = "rgba(135,147,160,0.22)";
  const topSpeed = (lesson) => Math.ceil((Math.max(...lesson.limits) * KMH + 8) / 20) * 20;

  function speedometer(train) {
    const { lesson } = train;
    const pen = easel("cab-dial");
    const [x, y] = [pen.width / 2, pen.height * 0.55];
    const radius = Math.min(pen.width / 2, pen.height * 0.55) - 14;
    const top = topSpeed(lesson);
    const angle = (speed) => Math.PI * (0.78 + (1.44 * Math.min(speed * KMH, top)) / top);
    const at = (speed, r) => [x + r * Math.cos(angle(speed)), y + r * Math.sin(angle(speed))];
    const limit = lesson.limits[train.node];
    const curve = train.speedAt(train.guard, train.position);
    const colour = train.speed > Math.min(limit, curve) + 0.3 ? "--fault" : "--ink";
    pen.arc(x, y, radius, angle(0), angle(Infinity), "--edge", 10);
    pen.arc(x, y, radius, angle(0), angle(limit), "#e6a800", 10);
    pen.arc(x, y, radius, angle(0), angle(Math.min(limit, curve)), "--accent", 10);
    if (curve < train.speedAt(lesson.guard, train.position)) {
      pen.arc(x, y, radius, angle(curve), angle(Math.max(curve, limit)), "--fault", 10);
    }
    if (train.authority < lesson.positions.at(-1) + lesson.ahead?.secure) {
      const room = Math.max(0, Math.round(train.authority - train.position));
      pen.text(`Authority ${room} m`, x, y + Math.max(radius * 0.68, 52) + 17, "--fault", 13);
    }
    // A phone's dial has no room for a scale.
    for (let kmh = 0; radius > 70 && kmh <= top; kmh += top > 160 ? 40 : 20) pen.text(kmh, ...at(kmh / KMH, radius - 24));
    pen.line([at(train.speed, radius * 0.42), at(train.speed, radius + 8)], colour, 4);
    pen.text(Math.round(train.speed * KMH), x, y - 4, colour, 38);
    pen.text("km/h", x, y + 22);
    pen.text(`Limit ${Math.round(limit * KMH)}`, x, y + Math.max(radius * 0.68, 52), "--ink", 14);
  }

  // The train ahead, the end of the authority behind it, and the curve that ATP holds to that end.
  function trainAhead(pen, { lesson, authority, guard }, x, y) {
    const { positions, ahead } = lesson;
    const curve = positions.flatMap((metres, i) => (metres < authority && guard[i] < lesson.guard[i] ? [[x(metres), y(guard[i])]] : []));
    if (authority < positions.at(-1)) curve.push([x(authority), y(0)]);
    pen.line(curve, "--fault", 2, [5, 4]);
    pen.line([[x(authority), 22], [x(authority), y(0)]], "--fault", 2);
    pen.text("Authority", x(authority) - 6, 32, "--fault", 12, "right");
    const [tail, head] = [x(authority + ahead.margin), x(authority + ahead.margin + ahead.length)];
    pen.area([[tail, y(0)], [tail, y(0) - 18], [head - 8, y(0) - 18], [head, y(0) - 8], [head, y(0)]], "--soft");
    pen.text("Train ahead", tail, y(0) + 9, "--soft", 12, "left");
  }

  function trackAhead(train, position, helped) {
    const { lesson } = train;
    const { positions, limits } = lesson;
    const pen = easel("cab-track");
    const end = positions.at(-1);
    // The view closes in near the platform, where metres count.
    const span = Math.min(45 * Math.max(...limits), Math.max(40, 1.5 * (end - position) + 25));
    const [left, floor, top] = [36, pen.height - 62, topSpeed(lesson)];
    const x = (metres) => left + ((metres - position) / span + 0.1) * (pen.width - left);
    const y = (speed) => floor - ((floor - 22) * speed * KMH) / top;
    const along = (values, place = y) => positions.map((metres, i) => [x(metres), place(values[i])]);

    const steps = limits.flatMap((limit, i) => [[x(positions[i]), y(limit)], [x(positions[i + 1]), y(limit)]]);
    pen.area([...steps, [x(end), 22], [x(positions[0]), 22]], SHADE);
    for (const [from, to] of lesson.neutral) {
      pen.area([[x(from), 22], [x(to), 22], [x(to), floor], [x(from), floor]], "rgba(204,121,167,0.25)");
      pen.text("No power", x((from + to) / 2), floor - 10);
    }
    pen.line(along(lesson.guard), "#e6a800", 1.5, [5, 4]);
    const low = Math.min(...lesson.altitudes);
    const relief = Math.max(Math.max(...lesson.altitudes) - low, 6);
    const ground = along(lesson.altitudes, (metres) => pen.height - 24 - (28 * (metres - low)) / relief);
    pen.area([...ground, [x(end), pen.height - 20], [x(positions[0]), pen.height - 20]], "rgba(135,147,160,0.5)");
    pen.line([[x(end), 20], [x(end), pen.height - 20]], "--ink", 2);
    const [place, side] = x(end) < pen.width / 2 ? [Math.max(x(end), left + 8), "left"] : [Math.min(x(end), pen.width - 4), "right"];
    pen.text(lesson.destination, place, 10, "--ink", 13, side);
    if (train.authority < position + span) trainAhead(pen, train, x, y);
    if (helped) {
      const advised = along(lesson.advised);
      for (const { first, last, colour } of lesson.phases) pen.line(advised.slice(first, last + 1), colour, 3);
      const ghost = (values) => interpolate(train.late + train.time, lesson.ghost.times, values);
      pen.arc(x(ghost(positions)), y(ghost(lesson.ghost.speeds)), 8, 0, 7, "--soft", 2);
    }
    pen.line([[x(position), 22], [x(position), pen.height - 20]], "--edge", 1);
    pen.arc(x(position), y(train.speed), 3.5, 0, 7, "--ink", 7);
    const tick = [5, 10, 25, 50, 100, 250, 500, 1000].find((metres) => span / metres < 8) ?? 2000;
    for (let ahead = 0; ahead < 0.87 * span; ahead += tick) pen.text(`${ahead} m`, x(position + ahead), pen.height - 8);
    pen.area([[0, 18], [left, 18], [left, pen.height], [0, pen.height]], "--card");
    for (let kmh = 0; kmh < top; kmh += top > 160 ? 40 : 20) pen.text(kmh, left - 8, y(kmh / KMH), "--soft", 12, "right");
    pen.text("km/h", 2, 10, "--soft", 12, "left");
  }

  return { speedometer, trackAhead };
})();
