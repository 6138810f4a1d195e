// The page that ctgdb plot writes.

for (const strip of data.strips) strip.lines.forEach((line, i) => unpack(line, strip.packed[i]));
layOut(data.strips, data.extent_s, data.legend);
for (const panel of panels) {
  onDrag(panel.chart.over, dragPaper);
  panel.chart.over.addEventListener("wheel", (event) => onWheel(panel.chart, event, true), { passive: false });
  tellDetails(panel);
}
moveTo(last_s, lengthAt(data.speed));
