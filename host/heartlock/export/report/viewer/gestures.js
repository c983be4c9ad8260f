// Dragging, pinching and the wheel, on the trace and on the plots.

const DRAG_PIXELS_MIN = 6; // a finger wanders a little before the browser takes it as a scroll
const WHEEL_DELTA_PER_ZOOM_STEP = 40; // a touchpad's pinch arrives as many small wheel events

function listenToDrags(view) {
  const { paper } = view;
  paper.onpointerdown = (down) => {
    paper.onpointermove = null; // a second finger turns a drag into a pinch
    if (!down.isPrimary || down.button !== 0) return;
    const { first, pan } = view;
    let isDragging = down.pointerType === "mouse";
    paper.setPointerCapture(down.pointerId);
    paper.onpointermove = (move) => {
      const [across, up] = [down.clientX - move.clientX, down.clientY - move.clientY];
      isDragging ||= Math.abs(across) > Math.max(DRAG_PIXELS_MIN, Math.abs(up));
      if (!isDragging) return;
      view.pan = pan - up / PIXELS_PER_MILLIMETRE;
      view.show(first + view.samplesIn(across / PIXELS_PER_MILLIMETRE));
    };
  };
  paper.onpointerup = paper.onpointercancel = () => (paper.onpointermove = null);
}

// Uses touch events, because only those can stop the browser from scrolling with two fingers.
function listenToPinches(view) {
  const spreadOf = ([one, other]) =>
    Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
  let begun;
  view.paper.addEventListener("touchstart", ({ touches }) => {
    begun = touches.length === 2 ? { spread: spreadOf(touches), speed: view.speed } : null;
  });
  view.paper.addEventListener("touchmove", (event) => {
    const { touches } = event;
    if (!begun || touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    const wanted = (begun.speed * spreadOf(touches)) / begun.spread;
    const distance = (speed) => Math.abs(Math.log(speed / wanted));
    const [speed] = [...SPEEDS].sort((one, other) => distance(one) - distance(other));
    const share = view.shareAt((touches[0].clientX + touches[1].clientX) / 2);
    if (speed !== view.speed) view.setSpeed(speed, share);
  });
}

function listenToWheel(view) {
  let turned = 0;
  view.paper.onwheel = (event) => {
    const sideways = event.deltaX || (event.shiftKey ? event.deltaY : 0);
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      turned += event.deltaY;
      if (Math.abs(turned) < WHEEL_DELTA_PER_ZOOM_STEP) return;
      view.zoom(-Math.sign(turned), view.shareAt(event.clientX));
      turned = 0;
    } else if (Math.abs(sideways) >= Math.abs(event.deltaY)) {
      event.preventDefault();
      view.show(view.first + view.samplesIn(sideways / PIXELS_PER_MILLIMETRE));
    }
  };
}

// A click or a tap on a plot moves the trace, and so does a mouse's drag. A finger's drag scrolls.
function listenToPlot(plot, view) {
  const timeAt = (event) => plot.isDrawn && plot.timeNear(event.offsetX, event.offsetY);
  plot.canvas.onclick = (event) => {
    const time = timeAt(event);
    if (!Number.isFinite(time)) return;
    view.show(time, 0.5).then(() => view.paper.scrollIntoView({ block: "nearest" }));
  };
  plot.canvas.onpointermove = (event) => {
    const time = event.pointerType === "mouse" && event.buttons === 1 && timeAt(event);
    if (Number.isFinite(time)) view.show(time, 0.5);
  };
}
