export default { providers: [{ domain: "http://127.0.0.1:9/issuer", applicationID: "help-desk" }] };
