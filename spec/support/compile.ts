import ts from 'typescript';

const { config } = ts.readConfigFile('tsconfig.json', (path) => ts.sys.readFile(path));
export const compilerOptions = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd()).options;

/** Type-checks the files in one program, and gives a function that lists the errors of one of them. */
export function typeCheck(files) {
  const program = ts.createProgram(files, {
    ...compilerOptions,
    allowJs: true,
    noUnusedLocals: false,
    noUnusedParameters: false,
  });
  return (file) =>
    ts.getPreEmitDiagnostics(program, program.getSourceFile(file)).map((diagnostic) => {
      const line = diagnostic.file?.getLineAndCharacterOfPosition(diagnostic.start).line + 1;
      return `${line}: ${ts.flattenDiagnosticMessageText(diagnostic.messageText, '\n')}`;
    });
}
