(async () => {
  const meshes = JSON.parse(element("meshes").textContent);
  const rgb = (colour, share = 1) => `rgb(${colour.map((part) => part * share)})`;
  let stage, shown;
  let isNameSet = false; // once the user has chosen a sulcus to work on, a click on another no longer changes it
  let chosen = { vertex: -1, fold: -1, entry: 0 };

  async function unpack(text, Type) {
    const bytes = Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Type(await new Response(stream).arrayBuffer());
  }

  function offer(id, names) {
    const before = element(id).value;
    element(id).replaceChildren(...names.map((name) => new Option(name, name, false, name === before)));
  }

  async function load() {
    const job = element("hemisphere").value;
    const data = meshes[job];
    offer("layer", data.layers.map((layer) => layer.name));
    offer("surface", Object.keys(data.surfaces));
    const layer = data.layers[element("layer").selectedIndex];
    const points = Float32Array.from(await unpack(data.surfaces[element("surface").value], Int16Array), (x) => x * data.unit_mm);
    const next = { data, layer, shade: await unpack(data.shade, Uint8Array), labels: await unpack(layer.labels, Uint16Array) };
    if (layer.name === "sulci" && data.editing) {
      next.corrections = new Corrections(job, data.editing, layer.names);
      next.banks = await unpack(data.editing.banks, Uint16Array);
      next.vertices = await unpack(data.editing.vertices, Uint32Array);
      offer("name", layer.names.slice(1));
    }
    stage.setMesh(points, await unpack(data.faces, Uint16Array));
    if (shown?.data !== data) stage.look(element("view").value, data.side);
    if (shown?.layer !== layer) chosen = { vertex: -1, fold: -1, entry: 0 };
    shown = next;
    element("editor").hidden = !next.corrections;
    element("next").hidden = true;
    element("legend").replaceChildren(...layer.names.slice(1).map((name, index) => {
      const entry = make("span", name);
      entry.style.borderColor = rgb(layer.colours[index + 1]);
      entry.onclick = () => face(name);
      return entry;
    }));
    paint();
    element("stage").dataset.layer = layer.name;
  }

  function curves(entries) {
    const { layer, corrections } = shown;
    const line = (entry, vertices, width) => ({ vertices, width, colour: entry ? rgb(layer.colours[entry], corrections ? 0.62 : 1) : "#777" });
    const thin = corrections ? corrections.editing.folds.map((fold, k) => [entries[k], fold.line]) : layer.thin_lines ?? [];
    const drawn = thin.map(([entry, vertices]) => line(entry, vertices, 1.4));
    // A main line is dashed while a correction waits for the rerun that will trace it anew.
    const touched = corrections?.pending.flatMap(({ sulcus, fold }) => [layer.names.indexOf(sulcus), corrections.editing.folds[fold]?.entry]) ?? [];
    for (const [entry, vertices] of layer.lines ?? []) drawn.push({ ...line(entry, vertices, entry === chosen.entry && corrections ? 5 : 3), isDashed: touched.includes(entry) });
    if (!corrections) return drawn;
    if (chosen.fold >= 0) drawn.push({ vertices: corrections.editing.folds[chosen.fold].line, width: 1.6, colour: "white" });
    for (const { sulcus, role, at } of corrections.all) if (role !== "fold") drawn.push({ ...line(layer.names.indexOf(sulcus), [at], 4), letter: role });
    return chosen.vertex >= 0 ? [...drawn, { vertices: [chosen.vertex], width: 3, colour: "black" }] : drawn;
  }

  function paint() {
    const { layer, shade, corrections, banks } = shown;
    const entries = corrections?.entries;
    if (corrections) shown.labels = banks.map((fold) => (fold ? entries[fold - 1] : 0));
    const colours = new Float32Array(3 * shade.length);
    shown.labels.forEach((entry, vertex) => {
      const light = shade[vertex] / 255;
      const tint = (part) => (1 - (layer.opacity ?? 1) * (1 - part / 255)) * (0.5 + 0.5 * light);
      colours.set(entry ? layer.colours[entry].map(tint) : [light, light, light], 3 * vertex);
    });
    stage.load("colour", colours);
    stage.curves = curves(entries);
    stage.draw();
    describe();
  }

  function describe() {
    const { data, layer, corrections } = shown;
    const name = chosen.entry ? layer.names[chosen.entry] : "";
    element("picked").textContent = name || (chosen.fold >= 0 ? "unnamed" : "");
    const row = (layer.name === "sulci" && data.measures.find((own) => own.name === name)) || {};
    element("measures").replaceChildren(...Object.entries(row).slice(1).map(([column, cell]) => {
      const line = make("tr");
      line.append(make("th", column.replaceAll("_", " ")), make("td", isNaN(cell) ? cell : Number(Number(cell).toPrecision(3))));
      return line;
    }));
    drawProfile(row.name ? data.profiles[name] : []);
    if (!corrections) return;
    for (const id of ["rename", "unname"]) element(id).disabled = chosen.fold < 0;
    for (const button of document.querySelectorAll("[data-role]")) button.disabled = chosen.vertex < 0;
    element("undo").disabled = !corrections.pending.length;
    element("save").disabled = !corrections.all.length;
    element("count").textContent = `${corrections.pending.length} new`;
  }

  function drawProfile(depths) {
    element("profile").style.display = depths.length && depths[0] !== null ? "" : "none";
    const deepest = Math.max(...depths, 1);
    const points = depths.map((depth, k) => `${30 + 3 * k},${18 + (85 * depth) / deepest}`).join(" ");
    element("profile").innerHTML = `<polygon points="30,18 ${points} 327,18" fill="#dce8f5" stroke="#0b5cad"/><g font-size="11">
      <text x="30" y="12">start</text><text x="308" y="12">end</text><text x="140" y="12">depth in mm</text>
      <text x="10" y="22">0</text><text x="4" y="106">${deepest.toFixed(0)}</text></g>`;
  }

  function choose(vertex) {
    chosen = { vertex, fold: vertex >= 0 && shown.banks ? shown.banks[vertex] - 1 : -1, entry: shown.labels[vertex] ?? 0 };
    if (chosen.entry && shown.corrections && !isNameSet) element("name").value = shown.layer.names[chosen.entry];
    paint();
  }

  // Turn to the view that shows most of a sulcus or region, and choose it.
  function face(name) {
    const entry = shown.layer.names.indexOf(name);
    const members = [...shown.labels.keys()].filter((vertex) => shown.labels[vertex] === entry);
    const spreads = Object.keys(Stage.VIEWS).map((view) => {
      stage.look(view, shown.data.side);
      stage.draw();
      return [new Set(members.map((vertex) => stage.project(vertex)?.map((part) => part >> 3).join())).size, view];
    });
    element("view").value = spreads.sort((a, b) => b[0] - a[0])[0][1];
    stage.look(element("view").value, shown.data.side);
    chosen = { vertex: -1, fold: -1, entry: Math.max(entry, 0) };
    [element("name").value, isNameSet] = [name, true];
    paint();
  }

  async function followLink() {
    const wanted = new URLSearchParams(location.hash.slice(1));
    if (!Object.hasOwn(meshes, wanted.get("job") ?? "")) return;
    element("hemisphere").value = wanted.get("job");
    element("layer").value = "sulci";
    await load();
    face(wanted.get("sulcus"));
    element("viewer").scrollIntoView();
  }

  function rename(sulcus) {
    shown.corrections.add({ sulcus, role: "fold", fold: chosen.fold, vertex: shown.corrections.editing.folds[chosen.fold].vertex });
    chosen.entry = shown.corrections.entries[chosen.fold];
    paint();
  }

  function listen() {
    const canvas = element("canvas");
    let last, travelled;
    canvas.onpointerdown = (event) => {
      [last, travelled] = [event, 0];
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!last) return;
      const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY];
      [last, travelled] = [event, travelled + Math.hypot(x, y)];
      stage.turn(x / 150, y / 150);
      stage.draw();
    };
    canvas.onpointerup = (event) => {
      if (last && travelled < 4) choose(stage.pick(event.offsetX, event.offsetY));
      last = null;
    };
    canvas.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      stage.zoom = Math.min(Math.max(stage.zoom * Math.exp(-event.deltaY / 400), 0.7), 4);
      stage.draw();
    };
    for (const id of ["hemisphere", "layer", "surface"]) element(id).onchange = load;
    element("view").onchange = () => {
      stage.look(element("view").value, shown.data.side);
      stage.draw();
    };
    element("name").onchange = () => (isNameSet = true);
    element("rename").onclick = () => rename(element("name").value);
    element("unname").onclick = () => rename("unnamed");
    for (const button of document.querySelectorAll("[data-role]")) {
      button.onclick = () => {
        shown.corrections.add({ sulcus: element("name").value, role: button.dataset.role, vertex: shown.vertices[chosen.vertex], at: chosen.vertex });
        paint();
      };
    }
    element("undo").onclick = () => {
      shown.corrections.undo();
      if (chosen.fold >= 0) chosen.entry = shown.corrections.entries[chosen.fold];
      paint();
    };
    element("save").onclick = () => {
      element("saved").textContent = shown.corrections.save();
      element("next").hidden = false;
    };
    window.onhashchange = followLink;
    window.onresize = () => stage.draw();
  }

  try {
    stage = new Stage(element("canvas"), element("lines"));
  } catch (error) {
    element("stage").textContent = `The 3D view needs WebGL 2, which this browser did not provide (${error.message}).`;
    return;
  }
  offer("hemisphere", Object.keys(meshes));
  await load();
  listen();
  await followLink();
})();
