(async () => {
  const REACH_MM = 5;
  const element = (id) => document.getElementById(id);
  const meshes = JSON.parse(element("meshes").textContent);
  const viewer = new niivue.Niivue({ backColor: [1, 1, 1, 1], show3Dcrosshair: false, isOrientCube: true, dragAndDropEnabled: false });
  let shown;

  async function unpack(text, Type) {
    const bytes = Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Type(await new Response(stream).arrayBuffer());
  }

  function offer(id, names) {
    const chosen = element(id).value;
    element(id).replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
  }

  function showLegend(layer) {
    element("legend").replaceChildren(...layer.names.slice(1).map((name, index) => {
      const entry = document.createElement("span");
      entry.textContent = name;
      entry.style.borderColor = `rgb(${layer.colours[index + 1]})`;
      return entry;
    }));
  }

  async function show() {
    const data = meshes[element("hemisphere").value];
    offer("layer", data.layers.map((layer) => layer.name));
    const layer = data.layers[element("layer").selectedIndex];
    const points = Float32Array.from(await unpack(data.surfaces[element("surface").value], Int16Array), (x) => x * data.unit_mm);
    const faces = Uint32Array.from(await unpack(data.faces, Uint16Array));
    const [shade, labels] = [await unpack(data.shade, Uint8Array), await unpack(layer.labels, Uint16Array)];
    const colours = new Uint8Array(4 * labels.length);
    labels.forEach((label, vertex) => {
      const light = layer.is_lines ? 1 : 0.35 + (0.65 * shade[vertex]) / 255;
      const colour = label ? layer.colours[label].map((part) => part * light) : Array(3).fill(shade[vertex]);
      colours.set([...colour, 255], 4 * vertex);
    });
    [...viewer.meshes].forEach((mesh) => viewer.removeMesh(mesh));
    viewer.addMesh(new niivue.NVMesh(points, faces, "hemisphere", colours, 1, true, viewer.gl));
    viewer.setMeshShader(viewer.meshes[0].id, "Matte");
    if (shown?.data !== data) viewer.setRenderAzimuthElevation(data.side === "R" ? 270 : 90, 0);
    shown = { data, layer, points, labels };
    element("picked").textContent = "";
    showLegend(layer);
    element("stage").dataset.layer = layer.name;
  }

  // A line is hard to hit, so a click names the nearest one within reach.
  function nameAt([x, y, z]) {
    const { layer, points, labels } = shown;
    let [least, found] = [REACH_MM, 0];
    labels.forEach((label, vertex) => {
      const gap = Math.hypot(points[3 * vertex] - x, points[3 * vertex + 1] - y, points[3 * vertex + 2] - z);
      if (gap < least && (label || !layer.is_lines)) [least, found] = [gap, label];
    });
    return layer.names[found];
  }

  // NiiVue moves its crosshair to the surface under the mouse, and leaves it where it is on a miss.
  function pick() {
    const before = viewer.scene.crosshairPos;
    viewer.uiData.mouseDepthPicker = true;
    viewer.drawScene();
    const isHit = viewer.scene.crosshairPos !== before;
    element("picked").textContent = isHit ? nameAt(viewer.frac2mm(viewer.scene.crosshairPos, 0, true)) : "";
  }

  try {
    await viewer.attachToCanvas(element("canvas"));
    viewer.setSliceType(viewer.sliceTypeRender);
    viewer.setScale(1.35);
    element("canvas").addEventListener("click", pick);
    offer("hemisphere", Object.keys(meshes));
    for (const id of ["hemisphere", "layer", "surface"]) element(id).addEventListener("change", show);
    await show();
  } catch (error) {
    element("stage").textContent = `The 3D view needs WebGL 2, which this browser did not provide (${error.message}).`;
  }
})();
