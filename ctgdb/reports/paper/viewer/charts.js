// The uPlot charts: a panel for FHR and for UP of each strip, and the overview.

const TRUE_PX_PER_CM = 96 / 2.54;
let px_per_cm = TRUE_PX_PER_CM; // in both directions, so that a smaller paper keeps its proportions
const PX_PER_PT = 96 / 72;
const LEFT_PX = 56;
const RIGHT_PX = 28;
const EDGE_PX = 8;
const TIMES_PX = 24;
const AXIS_LABEL_PX = 16;
const APART_PX = 2;
const OVERVIEW_PX = 44;
const FONT = "11px system-ui, sans-serif";
const FAINT = "#5b6673";
const [FINE_RULE, BOLD_RULE] = data.grid_colors;

function clock(time_s, withSeconds) {
  const total = Math.round(Math.abs(time_s));
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const seconds = withSeconds ? `:${two(total % 60)}` : "";
  return `${total && time_s < 0 ? "\u2212" : ""}${Math.floor(total / 3600)}:${two((total / 60) % 60)}${seconds}`;
}

function multiples(step, low, high) {
  const found = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(n * step);
  return found;
}

const AXIS = {
  font: FONT,
  labelFont: FONT,
  labelSize: AXIS_LABEL_PX,
  stroke: FAINT,
  gap: 7,
  ticks: { show: false },
  grid: { show: false },
};
const TIME_AXIS = {
  ...AXIS,
  size: TIMES_PX,
  space: 90,
  incrs: data.time_steps_s,
  values: (chart, times, axis, space, step_s) => times.map((time_s) => clock(time_s, step_s < 60)),
};

/** Lone samples have no line, and those beyond the scale would look like a gap: both get a dot. */
function drawDots(chart, lines, scale) {
  const [times, ...series] = chart.data;
  series.forEach((values, number) => {
    chart.ctx.fillStyle = lines[number].color;
    values.forEach((value, i) => {
      if (value === null) return;
      const shown = Math.min(Math.max(value, scale.low), scale.high);
      if (shown === value && (values[i - 1] !== null || values[i + 1] !== null)) return;
      const size = shown === value ? 1.5 : 3;
      chart.ctx.fillRect(chart.valToPos(times[i], "x") - size / 2, chart.valToPos(shown, "y") - size / 2, size, size);
    });
  });
}

/** A uPlot hook that draws in CSS pixels from the corner of the plotting area, and inside it only. */
function painter(paint) {
  return (chart) => {
    const { ctx, bbox } = chart;
    const ratio = ctx.canvas.width / chart.width;
    ctx.save();
    ctx.setTransform(ratio, 0, 0, ratio, bbox.left, bbox.top);
    const [width, height] = [bbox.width / ratio, bbox.height / ratio];
    ctx.beginPath();
    ctx.rect(0, 0, width + 1, height + 1);
    ctx.clip();
    Object.assign(ctx, { font: FONT, textAlign: "left", textBaseline: "middle" });
    const edge = (time_s) => Math.min(Math.max(chart.valToPos(time_s, "x"), -1), width + 1);
    const visible = (spans) =>
      spans
        .filter((span) => span.end_s > chart.scales.x.min && span.start_s < chart.scales.x.max)
        .map((span) => ({ ...span, left: edge(span.start_s), right: edge(span.end_s) }));
    paint({ chart, ctx, width, height, visible });
    ctx.restore();
  };
}

/** Ruled only where the strip runs, so that time outside a window does not pass for lost signal. */
function drawPaper({ chart, ctx, width, height, visible }, strip, scale) {
  const { min, max } = chart.scales.x;
  const step = (px, fine_s = 1) =>
    data.time_steps_s.find((step_s) => step_s >= ((max - min) / width) * px && step_s % fine_s === 0) ?? Infinity;
  const fine_s = step(17);
  const rules = [
    [FINE_RULE, fine_s, scale.ruled_every],
    [BOLD_RULE, fine_s === 30 ? 60 : step(90, fine_s), scale.per_cm], // paper has a bold rule each minute
  ];
  ctx.strokeStyle = BOLD_RULE;
  ctx.strokeRect(0.5, 0.5, width, height);
  const [ruled] = visible([strip]);
  for (const [color, step_s, every] of ruled ? rules : []) {
    ctx.fillStyle = color;
    for (const time_s of multiples(step_s, Math.max(min, strip.start_s), Math.min(max, strip.end_s))) {
      ctx.fillRect(Math.round(chart.valToPos(time_s, "x")), 0, 1, height);
    }
    for (const value of multiples(every, scale.low, scale.high)) {
      ctx.fillRect(ruled.left, Math.round(chart.valToPos(value, "y")), ruled.right - ruled.left, 1);
    }
  }
}

function drawEvents({ ctx, height, visible }, events) {
  const following = {}; // by color, where the next event starts. Two that touch would read as one
  for (const event of visible(events).sort((a, b) => b.start_s - a.start_s)) {
    const middle = (event.left + event.right) / 2;
    const right = Math.max(Math.min(event.right, (following[event.color] ?? Infinity) - APART_PX), middle);
    following[event.color] = event.left;
    Object.assign(ctx, { fillStyle: event.color, globalAlpha: data.shade_opacity });
    ctx.fillRect(event.left, 0, right - event.left, height);
    ctx.globalAlpha = 1;
    if (event.label && event.right - event.left > 6) {
      ctx.save();
      ctx.fillStyle = data.subtype_color;
      ctx.translate(Math.min(event.left + 7, middle), height - 4); // clear of the nadir
      ctx.rotate(-Math.PI / 2);
      ctx.fillText(event.label, 0, 0);
      ctx.restore();
    }
  }
}

function drawBars({ ctx, height, visible }, bars) {
  const kinds = [...new Set(bars.map((bar) => bar.lane))].sort();
  const lane_px = Math.min(16, (height - 28) / kinds.length);
  const free = kinds.map(() => -Infinity); // where the last label of each lane ends
  for (const { label, lane: kind, color, left, right } of visible(bars)) {
    const lane = kinds.indexOf(kind);
    ctx.fillStyle = color;
    ctx.fillRect(left, 28 + lane_px * lane, right - left, 3);
    if (left < free[lane] || right - left < 6) continue;
    ctx.fillText(label, left + 2, 22 + lane_px * lane);
    free[lane] = left + ctx.measureText(label).width + 8;
  }
}

function drawSensors({ ctx, visible }, sensors) {
  for (const { label, color, left, right, start_s } of visible(sensors)) {
    ctx.fillStyle = color;
    if (left >= 0 && start_s > sensors[0].start_s) ctx.fill(new Path2D(`M${left - 4} 0h8l-4 7z`));
    if (right - left > ctx.measureText(label).width + 8) ctx.fillText(label, left + 7, 8);
  }
}

function makeChart(parent, lines, scale, options) {
  const series = lines.map((line) => ({
    stroke: line.color,
    width: line.width_pt * PX_PER_PT * 1.15,
    pxAlign: false,
    points: { show: false },
  }));
  const common = {
    width: parent.clientWidth,
    legend: { show: false },
    scales: { x: { time: false }, y: { auto: false, range: [scale.low, scale.high] } },
    series: [{}, ...series],
  };
  return new uPlot({ ...common, ...options }, [[], ...lines.map(() => [])], parent);
}

function makePanel(parent, strip, name, isLast) {
  const scale = data.scales[name];
  const own = (items) => items.filter((item) => item.panel === name);
  const [lines, events, bars, sensors] = [strip.lines, strip.events, strip.bars, strip.sensors].map(own);
  const below = isLast ? TIMES_PX + AXIS_LABEL_PX : EDGE_PX;
  const levels = multiples(scale.per_cm, scale.low, scale.high);
  const chart = makeChart(parent, lines, scale, {
    height: Math.round(((scale.high - scale.low) / scale.per_cm) * px_per_cm) + EDGE_PX + below,
    padding: [EDGE_PX, RIGHT_PX, isLast ? 0 : EDGE_PX, 0],
    cursor: {
      y: false,
      points: { show: false },
      sync: { key: "time", scales: ["x", null] },
      bind: { dblclick: () => null, mousedown: () => null }, // uPlot's own zoom would fight the pan
    },
    axes: [
      isLast ? { ...TIME_AXIS, label: `${strip.time_label} (h:mm)` } : { ...TIME_AXIS, size: 0, values: () => [] },
      { ...AXIS, label: scale.label, size: LEFT_PX - AXIS_LABEL_PX, space: 1, splits: () => levels },
    ],
    hooks: {
      drawClear: [
        painter((view) => drawPaper(view, strip, scale)),
        painter((view) => drawEvents(view, events)),
        painter((view) => drawBars(view, bars)),
      ],
      draw: [painter((view) => drawDots(view.chart, lines, scale)), painter((view) => drawSensors(view, sensors))],
    },
  });
  chart.root.dataset.panel = name;
  return { name, chart, strip, lines, spans: [...events, ...bars, ...sensors] };
}

function makeOverview(parent, strip) {
  const lines = strip.lines.filter((line) => line.panel === "FHR" && /^(FHR|HR)/.test(line.label));
  const thin = lines.map((line) => ({ ...line, width_pt: 0.5 }));
  const chart = makeChart(parent, thin, data.scales.FHR, {
    height: OVERVIEW_PX + TIMES_PX,
    padding: [1, RIGHT_PX, 0, LEFT_PX],
    cursor: { show: false },
    axes: [TIME_AXIS, { show: false }],
  });
  return { chart, strip: { ...strip, only_level: strip.outline_level }, lines };
}

function show({ chart, strip, lines }, start_s, end_s) {
  chart.batch(() => {
    chart.setData(columns(strip, lines, start_s, end_s, chart.bbox.width), false);
    chart.setScale("x", { min: start_s, max: end_s });
  });
}
