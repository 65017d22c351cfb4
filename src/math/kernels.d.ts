// What scripts/kernels.js makes of an AssemblyScript file.
declare module "*.as.ts?kernel" {
  const kernel: import("./kernel.js").Kernel;
  export default kernel;
}
