// The page's side of webgl.py: the same steps as feeding.py, capture.py and raster.py, on WebGL 2.
"use strict";

const gl = document.createElement("canvas").getContext("webgl2");
const programs = [];
const BLOCK_ALIGNMENT = 256;

class CompileError extends Error {}

const range = (count) => [...Array(count).keys()];

function decode(text) {
  return Uint8Array.fromBase64?.(text) ?? Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
}

function encode(bytes) {
  return bytes.toBase64?.() ?? btoa(Array.from(bytes, (b) => String.fromCharCode(b)).join(""));
}

function compileStage(stage, text) {
  const shader = gl.createShader(stage);
  gl.shaderSource(shader, text);
  gl.compileShader(shader);
  if (gl.getShaderParameter(shader, gl.COMPILE_STATUS)) return shader;
  const log = gl.getShaderInfoLog(shader);
  gl.deleteShader(shader);
  throw new CompileError(log);
}

function makeBuffer(target, data, usage, owned) {
  const buffer = gl.createBuffer();
  gl.bindBuffer(target, buffer);
  gl.bufferData(target, data, usage);
  owned.push(() => gl.deleteBuffer(buffer));
  return buffer;
}

// A step sets one piece of state for the draw that it is given.
function attributeStep(program, { name, base, rows, shape: [, length, size], data }, divisor, owned) {
  const buffer = makeBuffer(gl.ARRAY_BUFFER, decode(data), gl.STATIC_DRAW, owned);
  const first = gl.getAttribLocation(program, name);
  return (draw) => {
    // A draw's first vertex moves through the vertex arrays, but there is no first instance.
    if (draw && !divisor) return;
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    for (const column of range(size / rows)) {
      const location = first + column;
      const place = [4 * size, 4 * (draw * length * size + rows * column)];
      gl.enableVertexAttribArray(location);
      gl.vertexAttribDivisor(location, divisor);
      if (base === "float") gl.vertexAttribPointer(location, rows, gl.FLOAT, false, ...place);
      else gl.vertexAttribIPointer(location, rows, base === "uint" ? gl.UNSIGNED_INT : gl.INT, ...place);
    }
  };
}

function texelFormat(base) {
  if (base[0] === "i") return [Int32Array, gl.RGBA32I, gl.RGBA_INTEGER, gl.INT];
  if (base[0] === "u") return [Uint32Array, gl.RGBA32UI, gl.RGBA_INTEGER, gl.UNSIGNED_INT];
  return [Float32Array, gl.RGBA32F, gl.RGBA, gl.FLOAT];
}

function textureStep(unit, { base, shape: [count, ...extent], data, linear, repeat }, owned) {
  const [prefix, kind] = base.split("sampler");
  const [Values, internal, format, type] = texelFormat(prefix);
  const target = gl["TEXTURE_" + ({ Cube: "CUBE_MAP", "2DArray": "2D_ARRAY" }[kind] ?? kind)];
  const values = new Values(decode(data).buffer);
  const [width, height, depth] = extent.slice(0, -1).reverse();
  return (draw) => {
    if (draw >= count) return;
    const texture = gl.createTexture();
    owned.push(() => gl.deleteTexture(texture));
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(target, texture);
    const start = (draw * values.length) / count;
    const image = (face, offset) => gl.texImage2D(face, 0, internal, width, height, 0, format, type, values, offset);
    if (kind === "2D") image(target, start);
    else if (kind === "Cube") range(6).forEach((i) => image(gl.TEXTURE_CUBE_MAP_POSITIVE_X + i, start + 4 * i * width * height));
    else gl.texImage3D(target, 0, internal, width, height, depth, 0, format, type, values, start);
    for (const name of ["MIN", "MAG"]) gl.texParameteri(target, gl[`TEXTURE_${name}_FILTER`], linear ? gl.LINEAR : gl.NEAREST);
    for (const axis of "STR") gl.texParameteri(target, gl["TEXTURE_WRAP_" + axis], repeat ? gl.REPEAT : gl.CLAMP_TO_EDGE);
  };
}

function uniformStep(program, { name, base, rows, columns, shape, data, transpose }) {
  const [Values, suffix] = { float: [Float32Array, "f"], uint: [Uint32Array, "ui"] }[base] ?? [Int32Array, "i"];
  const values = new Values(decode(data).buffer);
  const size = values.length / shape[0];
  const location = gl.getUniformLocation(program, name);
  const matrix = `uniformMatrix${columns}${rows === columns ? "" : "x" + rows}fv`;
  return (draw) => {
    if (draw >= shape[0]) return;
    if (columns > 1) gl[matrix](location, transpose, values, draw * size, size);
    else gl[`uniform${rows}${suffix}v`](location, values, draw * size, size);
  };
}

function blockStep(program, { index, shape: [count, size], data }, owned) {
  const bytes = decode(data);
  const stride = Math.ceil(size / BLOCK_ALIGNMENT) * BLOCK_ALIGNMENT;
  const padded = new Uint8Array(count * stride);
  for (const i of range(count)) padded.set(bytes.subarray(i * size, (i + 1) * size), i * stride);
  const buffer = makeBuffer(gl.UNIFORM_BUFFER, padded, gl.STATIC_DRAW, owned);
  gl.uniformBlockBinding(program, index, index);
  return (draw) => draw < count && gl.bindBufferRange(gl.UNIFORM_BUFFER, index, buffer, draw * stride, size);
}

// Uploads everything, and gives the function that sets the state of one draw.
function feed(program, { samplers, attributes, perInstance, uniforms, textures, blocks }, owned) {
  const vertexArray = gl.createVertexArray();
  owned.push(() => gl.deleteVertexArray(vertexArray));
  gl.useProgram(program);
  gl.bindVertexArray(vertexArray);
  samplers.forEach(([name, length], unit) => gl.uniform1iv(gl.getUniformLocation(program, name), Array(length).fill(unit)));
  const unitOf = ({ name }) => samplers.findIndex(([sampler]) => sampler === name);
  const steps = [
    ...attributes.map((attribute) => attributeStep(program, attribute, 0, owned)),
    ...perInstance.map((attribute) => attributeStep(program, attribute, 1, owned)),
    ...blocks.map((block) => blockStep(program, block, owned)),
    ...uniforms.map((uniform) => uniformStep(program, uniform)),
    ...textures.map((texture) => textureStep(unitOf(texture), texture, owned)),
  ];
  return (draw) => steps.forEach((step) => step(draw));
}

function finish(owned) {
  for (const release of owned) release();
  const error = gl.getError();
  if (error) throw new Error(`GL error 0x${error.toString(16)} while capturing the outputs`);
}

// Attaches a target to the bound framebuffer. `read` keeps one page of it, and wipes it.
function makeTarget([location, base], side, pages, unwritten, owned) {
  const [Values, internal, format, type] = texelFormat(base);
  const size = 4 * side * side;
  const blank = new Values(new Uint32Array(size).fill(unwritten).buffer);
  const pixels = new Values(pages * size);
  const texture = gl.createTexture();
  owned.push(() => gl.deleteTexture(texture));
  const wipe = () => {
    // The last unit is one that no sampler has.
    gl.activeTexture(gl.TEXTURE0 + gl.getParameter(gl.MAX_COMBINED_TEXTURE_IMAGE_UNITS) - 1);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, internal, side, side, 0, format, type, blank);
  };
  wipe();
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + location, gl.TEXTURE_2D, texture, 0);
  const read = (page) => {
    gl.readBuffer(gl.COLOR_ATTACHMENT0 + location);
    gl.readPixels(0, 0, side, side, format, type, pixels, page * size);
    wipe();
  };
  return { pixels, read };
}

const functions = {
  start() {
    if (!gl) throw new Error("this Chromium has no WebGL 2");
    gl.enable(gl.RASTERIZER_DISCARD);
    gl.getExtension("OES_texture_float_linear");
    gl.getExtension("EXT_color_buffer_float");
    const unmasked = gl.getExtension("WEBGL_debug_renderer_info");
    return {
      renderer: gl.getParameter(unmasked.UNMASKED_RENDERER_WEBGL),
      version: gl.getParameter(gl.VERSION),
      vendor: gl.getParameter(unmasked.UNMASKED_VENDOR_WEBGL),
    };
  },

  compile(text, stage) {
    gl.deleteShader(compileStage(stage === "vertex" ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER, text));
  },

  link(vertex, fragment, captured) {
    const shaders = [compileStage(gl.VERTEX_SHADER, vertex), compileStage(gl.FRAGMENT_SHADER, fragment)];
    const program = gl.createProgram();
    for (const shader of shaders) gl.attachShader(program, shader);
    gl.transformFeedbackVaryings(program, captured, gl.INTERLEAVED_ATTRIBS);
    gl.linkProgram(program);
    for (const shader of shaders) gl.deleteShader(shader);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      const log = gl.getProgramInfoLog(program);
      gl.deleteProgram(program);
      throw new CompileError(log);
    }
    const each = (counter) => range(gl.getProgramParameter(program, counter));
    const described = ({ name, type, size }) => [name, type, size];
    const layout = ["BLOCK_INDEX", "OFFSET", "ARRAY_STRIDE", "MATRIX_STRIDE", "IS_ROW_MAJOR"].map(
      (name) => gl.getActiveUniforms(program, each(gl.ACTIVE_UNIFORMS), gl["UNIFORM_" + name]),
    );
    return {
      id: programs.push(program) - 1,
      attributes: each(gl.ACTIVE_ATTRIBUTES).map((i) => described(gl.getActiveAttrib(program, i))),
      uniforms: each(gl.ACTIVE_UNIFORMS).map((i) => [
        ...described(gl.getActiveUniform(program, i)),
        ...layout.map((values) => values[i]),
      ]),
      blocks: each(gl.ACTIVE_UNIFORM_BLOCKS).map((i) => [
        gl.getActiveUniformBlockName(program, i),
        gl.getActiveUniformBlockParameter(program, i, gl.UNIFORM_BLOCK_DATA_SIZE),
      ]),
      captured: each(gl.TRANSFORM_FEEDBACK_VARYINGS).map((i) => described(gl.getTransformFeedbackVarying(program, i))),
    };
  },

  capture(id, draws, width) {
    const { count, vertices, instances } = draws;
    const owned = [];
    const select = feed(programs[id], draws, owned);
    const result = new Float32Array(count * instances * vertices * width).fill(NaN);
    const target = makeBuffer(gl.TRANSFORM_FEEDBACK_BUFFER, result, gl.DYNAMIC_COPY, owned);
    gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, target);
    gl.beginTransformFeedback(gl.POINTS);
    for (const draw of range(count)) {
      select(draw);
      gl.drawArraysInstanced(gl.POINTS, draw * vertices, vertices, instances);
    }
    gl.endTransformFeedback();
    gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, result);
    finish(owned);
    return encode(new Uint8Array(result.buffer));
  },

  locate(id, name) {
    return gl.getFragDataLocation(programs[id], name);
  },

  draw(id, draws, { corners, side, places, unwritten, targets }) {
    const { count, vertices, instances } = draws;
    const primitives = Math.floor(vertices / corners);
    const [cells, page] = [count * instances * primitives, places.length];
    const framebuffer = gl.createFramebuffer();
    const owned = [() => gl.deleteFramebuffer(framebuffer), () => gl.enable(gl.RASTERIZER_DISCARD)];
    const select = feed(programs[id], draws, owned);
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    const made = targets.map((target) => makeTarget(target, side, Math.ceil(cells / page), unwritten, owned));
    const locations = targets.map(([location]) => location);
    gl.drawBuffers(range(Math.max(0, ...locations) + 1).map((i) => (locations.includes(i) ? gl.COLOR_ATTACHMENT0 + i : gl.NONE)));
    gl.disable(gl.RASTERIZER_DISCARD);
    let cell = 0;
    for (const draw of range(made.length ? count : 0)) {
      select(draw);
      for (const instance of range(instances)) {
        for (const primitive of range(primitives)) {
          gl.viewport(...places[cell % page], 1, 1);
          gl.drawArraysInstanced(corners === 1 ? gl.POINTS : gl.TRIANGLES, draw * vertices + primitive * corners, corners, instance + 1);
          cell += 1;
          if (cell % page === 0 || cell === cells) made.forEach(({ read }) => read(Math.ceil(cell / page) - 1));
        }
      }
    }
    finish(owned);
    return made.map(({ pixels }) => encode(new Uint8Array(pixels.buffer)));
  },

  release(id) {
    gl.deleteProgram(programs[id]);
    programs[id] = null;
  },
};

function serve(request) {
  const [name, args] = JSON.parse(request);
  let reply;
  try {
    reply = { value: functions[name](...args) };
  } catch (error) {
    reply = error instanceof CompileError ? { log: error.message } : { error: error.message };
  }
  return JSON.stringify(gl?.isContextLost() ? { lost: true } : reply);
}
