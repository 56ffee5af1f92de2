// The bundler takes these files as text.

declare module "*.lam" {
  const text: string;
  export default text;
}
declare module "*.ccfl" {
  export { default } from "*.lam";
}
declare module "*.lmn" {
  export { default } from "*.lam";
}
declare module "*.dactl" {
  export { default } from "*.lam";
}
