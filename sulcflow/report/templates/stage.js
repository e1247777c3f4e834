// Draws a mesh with WebGL, and smooth curves over it. The same pass is drawn again with depth as its colour, which
// tells what a click hits and which points of a curve are hidden.
class Stage {
  static VIEWS = { lateral: [[1, 0, 0], [0, 0, 1]], medial: [[-1, 0, 0], [0, 0, 1]], dorsal: [[0, 0, 1], [-1, 0, 0]], ventral: [[0, 0, -1], [-1, 0, 0]] };
  static HIDDEN_MM = 1.5;

  constructor(canvas, overlay) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true, antialias: false });
    if (!gl) throw new Error("no context");
    Object.assign(this, { canvas, overlay, gl, zoom: 1, curves: [], program: gl.createProgram() });
    this.compile(gl.VERTEX_SHADER, `uniform mat3 axes; uniform vec3 scale; in vec3 point, normal, colour; out vec3 lit; out float depth;
      void main() {
        vec3 seen = (point * axes) * scale;
        gl_Position = vec4(seen.xy, -seen.z, 1);
        lit = colour * (0.42 + 0.58 * abs(dot(normalize(normal), axes[2])));
        depth = seen.z * 0.5 + 0.5;
      }`);
    this.compile(gl.FRAGMENT_SHADER, `precision highp float; uniform bool asDepth; in vec3 lit; in float depth; out vec4 result;
      void main() { result = asDepth ? vec4(floor(depth * 255.0) / 255.0, fract(depth * 255.0), 0, 1) : vec4(lit, 1); }`);
    gl.linkProgram(this.program);
    gl.useProgram(this.program);
    gl.enable(gl.DEPTH_TEST);
    this.buffers = { point: gl.createBuffer(), normal: gl.createBuffer(), colour: gl.createBuffer(), faces: gl.createBuffer() };
  }

  static cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

  compile(kind, source) {
    const shader = this.gl.createShader(kind);
    this.gl.shaderSource(shader, `#version 300 es\n${source}`);
    this.gl.compileShader(shader);
    this.gl.attachShader(this.program, shader);
  }

  load(name, values) {
    const { gl } = this;
    const place = gl.getAttribLocation(this.program, name);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers[name]);
    gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(place);
    gl.vertexAttribPointer(place, 3, gl.FLOAT, false, 0, 0);
  }

  setMesh(points, faces) {
    const normals = new Float32Array(points.length);
    for (let k = 0; k < faces.length; k += 3) {
      const side = (corner) => [0, 1, 2].map((axis) => points[3 * faces[k + corner] + axis] - points[3 * faces[k] + axis]);
      Stage.cross(side(1), side(2)).forEach((part, axis) => [0, 1, 2].forEach((corner) => (normals[3 * faces[k + corner] + axis] += part)));
    }
    this.load("point", points);
    this.load("normal", normals);
    this.gl.bindBuffer(this.gl.ELEMENT_ARRAY_BUFFER, this.buffers.faces);
    this.gl.bufferData(this.gl.ELEMENT_ARRAY_BUFFER, faces, this.gl.STATIC_DRAW);
    Object.assign(this, { points, count: faces.length, radius: points.reduce((most, x) => Math.max(most, Math.abs(x)), 1) });
  }

  look(view, side) {
    const [eye, up] = Stage.VIEWS[view].map(([x, y, z]) => [side === "R" ? x : -x, y, z]);
    this.axes = [Stage.cross(up, eye), up, eye];
  }

  turn(rightward, downward) {
    const mix = (a, b, angle) => a.map((part, axis) => part * Math.cos(angle) + b[axis] * Math.sin(angle));
    const [right, up, eye] = this.axes;
    const [newRight, halfway] = [mix(right, eye, rightward), mix(eye, right, -rightward)];
    this.axes = [newRight, mix(up, halfway, -downward), mix(halfway, up, downward)];
  }

  draw() {
    const { gl, canvas, overlay } = this;
    this.ratio = Math.min(window.devicePixelRatio, 2);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * this.ratio));
    for (const own of [canvas, overlay]) Object.assign(own, { width, height });
    this.perMm = (this.zoom * Math.min(width / 2.1, height / 1.5)) / this.radius;
    gl.viewport(0, 0, width, height);
    gl.uniformMatrix3fv(gl.getUniformLocation(this.program, "axes"), false, this.axes.flat());
    gl.uniform3f(gl.getUniformLocation(this.program, "scale"), (2 * this.perMm) / width, (2 * this.perMm) / height, 0.5 / this.radius);
    this.depths = new Uint8Array(4 * width * height);
    for (const asDepth of [1, 0]) {
      gl.uniform1i(gl.getUniformLocation(this.program, "asDepth"), asDepth);
      gl.clearColor(1 - asDepth, 1 - asDepth, 1 - asDepth, 1);
      gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
      gl.drawElements(gl.TRIANGLES, this.count, gl.UNSIGNED_SHORT, 0);
      if (asDepth) gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, this.depths);
    }
    this.curves.forEach((curve) => this.drawCurve(curve));
  }

  // A vertex's pixel, or null if it is hidden.
  project(vertex) {
    const { points, canvas, depths } = this;
    const [x, y, z] = this.axes.map((axis) => axis[0] * points[3 * vertex] + axis[1] * points[3 * vertex + 1] + axis[2] * points[3 * vertex + 2]);
    const [column, row] = [canvas.width / 2 + x * this.perMm, canvas.height / 2 + y * this.perMm];
    const at = 4 * (Math.floor(row) * canvas.width + Math.floor(column));
    const front = ((depths[at] + depths[at + 1] / 255) / 255 - 0.5) * 4 * this.radius;
    return column >= 0 && column < canvas.width && z >= front - Stage.HIDDEN_MM ? [column, canvas.height - row] : null;
  }

  drawCurve({ vertices, colour, width, isDashed, letter }) {
    const pen = this.overlay.getContext("2d");
    const pixels = vertices.map((vertex) => this.project(vertex));
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width * this.ratio, lineCap: "round", lineJoin: "round" });
    pen.setLineDash(isDashed ? [3, 7] : []);
    pen.beginPath();
    if (pixels.length === 1 && pixels[0]) {
      pen.arc(...pixels[0], (width + 1) * this.ratio, 0, 7);
      pen.fill();
      Object.assign(pen, { fillStyle: "black", font: `bold ${14 * this.ratio}px sans-serif` });
      if (letter) pen.fillText(letter, pixels[0][0] + 8, pixels[0][1] - 6);
      return;
    }
    // Averaging with both neighbours, and curving through the midpoints, removes the zigzag of the mesh.
    const even = pixels.map((own, k) => (own && pixels[k - 1] && pixels[k + 1] ? own.map((part, axis) => (pixels[k - 1][axis] + part + pixels[k + 1][axis]) / 3) : own));
    even.forEach((own, k) => {
      if (!own) return;
      if (!even[k - 1]) pen.moveTo(...own);
      else if (even[k + 1]) pen.quadraticCurveTo(...own, (own[0] + even[k + 1][0]) / 2, (own[1] + even[k + 1][1]) / 2);
      else pen.lineTo(...own);
    });
    pen.stroke();
  }

  // The visible vertex nearest to a click, or -1.
  pick(x, y) {
    let [least, found] = [25 * this.ratio, -1];
    for (let vertex = 0; vertex < this.points.length / 3; vertex++) {
      const pixel = this.project(vertex);
      const gap = pixel ? Math.hypot(pixel[0] - x * this.ratio, pixel[1] - y * this.ratio) : Infinity;
      if (gap < least) [least, found] = [gap, vertex];
    }
    return found;
  }
}
