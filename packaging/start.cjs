// The packaged app's first file. The rest is beside the archive, where threads can load it too.
module.require(`${process.resourcesPath}/app.asar.unpacked/dist/packaged.cjs`);
