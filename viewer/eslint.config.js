import js from "@eslint/js";

// The page's scripts are joined into one, so it is `tsc` that knows which names they share.
const shared = { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }] };

export default [
  js.configs.recommended,
  { files: ["src/page/*.js"], languageOptions: { sourceType: "script" }, rules: shared },
  { files: ["browser/*.js"], rules: { "no-undef": "off" } },
];
