// Plays one headway: the trains of both tracks, over the voltage that they meet.
(() => {
  const dash = (window.dash_clientside ??= {});
  const SECONDS_A_SECOND = 8;
  const LEFT = 58;

  function draw({ frames, stride, substations, posts, volts, marks, greatest, colours }, time) {
    const pen = easel("power-scene");
    const [drawing, returning, ...tracks] = colours;
    const [busbars, trains] = frames[Math.floor(time)];
    const [top, bottom, right] = [76, pen.height - 40, pen.width - 22];
    const x = (post) => LEFT + ((post - posts[0]) / (posts[1] - posts[0] || 1)) * (right - LEFT);
    const y = (v) => bottom - ((v - volts[0]) / (volts[1] - volts[0])) * (bottom - top);
    const seen = (post) => x(post) > LEFT - 2 && x(post) < right + 2;

    for (const [v, words] of marks) {
      pen.line([[LEFT, y(v)], [right, y(v)]], "--soft", 0.7, [2, 4]);
      pen.text(`${Math.round(v).toLocaleString("en")} V`, LEFT - 8, y(v), "--soft", 12, "right");
      pen.text(words, right - 2, y(v) - 8, "--soft", 11, "right");
    }
    let free = -Infinity;
    for (const [post, name] of substations.filter(([post]) => seen(post)).sort((a, b) => a[0] - b[0])) {
      pen.line([[x(post), top - 8], [x(post), bottom + 6]], "--edge", 1);
      const half = 3.4 * Math.max(name.length, 7) + 2;
      const middle = Math.min(x(post), pen.width - half);
      if (middle - half < free) continue;
      free = middle + half;
      pen.text(name, middle, bottom + 16);
      pen.text(`${(post / 1000).toFixed(1)} km`, middle, bottom + 31, "--soft", 11);
    }
    for (const track of [2, 1]) {
      const rail = track === 1 ? 18 : 48;
      const own = trains.filter((train) => train[0] === track);
      const nodes = [...substations.map(([post], i) => [post, busbars[i]]), ...own.map(([, post, v]) => [post, v])];
      nodes.sort((a, b) => a[0] - b[0]);
      const [along, at] = [0, 1].map((i) => nodes.map((node) => node[i]));
      const [first, last] = posts.map((post) => [post, interpolate(post, along, at)]);
      const profile = [first, ...nodes.filter(([post]) => seen(post)), last];
      pen.line(profile.map(([post, v]) => [x(post), y(v)]), tracks[track - 1], 2);
      pen.line([[LEFT, rail], [right, rail]], tracks[track - 1], 1.5);
      pen.text(track === 1 ? "Forward" : "Reverse", LEFT - 8, rail, "--soft", 12, "right");
      for (const [, post, v, kw] of own) {
        const share = Math.abs(kw) / greatest;
        const colour = share < 0.08 ? "--soft" : kw > 0 ? drawing : returning;
        const half = 3 + 10 * share;
        pen.line([[x(post), rail - half], [x(post), rail + half]], colour, 9);
        pen.arc(x(post), y(v), 2, 0, 7, colour, 4);
      }
    }
    return `${Math.floor(time) * stride} s`;
  }

  dash.power = {
    play(data) {
      if (!data) return;
      const [last, pace] = [data.frames.length - 1, SECONDS_A_SECOND / data.stride];
      // A scene that was paused stays so when its figures change.
      const playing = players.get("power")?.playing;
      player("power", { last, pace, playing, loops: true, draw: (time) => draw(data, time) });
    },
  };
})();
