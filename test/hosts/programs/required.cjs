module.exports = require("tsgit");
