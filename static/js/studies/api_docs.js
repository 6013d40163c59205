// The API reference. Swagger UI would otherwise send the description to an outside validator.

const domNode = document.querySelector("[data-reference]");
const followTheme = () => document.documentElement.classList.toggle("dark-mode", document.documentElement.dataset.bsTheme === "dark");

followTheme();
document.addEventListener("themechange", followTheme);
window.SwaggerUIBundle({ domNode, url: domNode.dataset.reference, validatorUrl: null, defaultModelsExpandDepth: -1, syntaxHighlight: false });
