<?xml version="1.0" encoding="UTF-8"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="mxlTab" label="Mortality XL">
        <group id="mxlStart" label="Start">
          <button id="mxlDemo" tag="demo" onAction="MxlOpenWorkbook" label="Demo" size="large"
                  imageMso="ChartTypeLineInsertGallery" screentip="Demo"
                  supertip="Open a workbook that shows the formulas at work on simulated data."/>
          <button id="mxlHelp" tag="help" onAction="MxlOpenWorkbook" label="Help" size="large"
                  imageMso="Help" screentip="Help"
                  supertip="Open the list of formulas, with their arguments and options."/>
        </group>
        <group id="mxlSupport" label="Support">
          <button id="mxlExplain" onAction="MxlExplainError" label="Explain this error" size="large"
                  imageMso="TraceError" screentip="Explain this error"
                  supertip="Say why the formula in the selected cell fails, and what cures it."/>
          <button id="mxlRepair" onAction="MxlRepairLinks" label="Repair links" size="large"
                  imageMso="RefreshAll" screentip="Repair links"
                  supertip="Mend formulas that show #NAME? or point to the add-in on another machine."/>
          <button id="mxlDiagnose" tag="diagnose" onAction="MxlShowReport" label="Diagnose" size="large"
                  imageMso="ErrorChecking" screentip="Diagnose"
                  supertip="Check the installation, and say how to mend what is wrong."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
