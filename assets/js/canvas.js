// A canvas ready to draw on, sharp at any pixel density, with the theme's colours.
function easel(id) {
  const canvas = document.getElementById(id);
  const { clientWidth: width, clientHeight: height } = canvas;
  const density = devicePixelRatio;
  if (canvas.width !== Math.round(width * density)) canvas.width = Math.round(width * density);
  if (canvas.height !== Math.round(height * density)) canvas.height = Math.round(height * density);
  const pen = canvas.getContext("2d");
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width, height);
  const style = getComputedStyle(canvas);
  const paint = (colour) => (colour.startsWith("--") ? style.getPropertyValue(colour) : colour);
  const trace = (points) => {
    pen.beginPath();
    points.forEach(([x, y]) => pen.lineTo(x, y));
  };
  return {
    width,
    height,
    line(points, colour, lineWidth = 2, dash = []) {
      trace(points);
      Object.assign(pen, { strokeStyle: paint(colour), lineWidth, lineJoin: "round" });
      pen.setLineDash(dash);
      pen.stroke();
    },
    area(points, colour) {
      trace(points);
      pen.fillStyle = paint(colour);
      pen.fill();
    },
    arc(x, y, radius, from, to, colour, lineWidth) {
      pen.beginPath();
      pen.arc(x, y, radius, from, to);
      Object.assign(pen, { strokeStyle: paint(colour), lineWidth });
      pen.setLineDash([]);
      pen.stroke();
    },
    text(words, x, y, colour = "--soft", size = 12, textAlign = "center") {
      const font = `${size > 20 ? 700 : 500} ${size}px ${style.fontFamily}`;
      Object.assign(pen, { fillStyle: paint(colour), font, textAlign, textBaseline: "middle" });
      pen.fillText(words, x, y);
    },
  };
}

// The value of a sampled curve, held at its ends.
function interpolate(x, xs, ys) {
  const high = xs.findIndex((sample) => sample > x);
  if (high <= 0) return ys.at(high);
  return ys[high - 1] + ((ys[high] - ys[high - 1]) * (x - xs[high - 1])) / (xs[high] - xs[high - 1]);
}
