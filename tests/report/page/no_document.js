// dom.js makes a canvas as it is imported. Import this before it, to test the pure functions of a module that also draws.

Object.assign(globalThis, { document: { createElement: () => ({ getContext: () => null }) } });
