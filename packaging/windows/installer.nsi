; The installer, for one user and with no administrator's rights. `building.py` gives it VERSION,
; RUNTIME, PYTHON_DLL, FOLDER and OUT.
Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
SetCompressorDictSize 64

!include LogicLib.nsh
!include MUI2.nsh

!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Spenra"
!define STUDY "Software\Classes\Spenra.Study"
!define MENU "$SMPROGRAMS\Spenra"

Name "Spenra ${VERSION}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Spenra"
InstallDirRegKey HKCU "${LISTED}" "InstallLocation"
BrandingText "Research software. It measures, and gives no diagnosis."

!define MUI_ICON "${FOLDER}/spenra.ico"
!define MUI_UNICON "${FOLDER}/spenra.ico"
!define MUI_FINISHPAGE_RUN "$INSTDIR\spenra-gui.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Spenra will be removed. Your studies and the lab's profile stay."
!insertmacro MUI_PAGE_LICENSE "${FOLDER}/LICENSE.txt"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a library that a running program has loaded.
!macro STOP_IF_RUNNING
  ${DoWhile} ${FileExists} "$INSTDIR\${RUNTIME}\${PYTHON_DLL}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${RUNTIME}\${PYTHON_DLL}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL "Spenra is running. Save your work, and close it." /SD IDCANCEL IDRETRY`
      Abort "Nothing was changed, since Spenra is running."
    ${EndIf}
  ${Loop}
!macroend

!macro TELL_OF_FILE_TYPES
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro STOP_IF_RUNNING
  RMDir /r "$INSTDIR\${RUNTIME}" ; of an earlier version; a user's own files beside it stay
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  SetOutPath "$DOCUMENTS" ; where the menu's entries start
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\Spenra.lnk" "$INSTDIR\spenra-gui.exe" "" "$INSTDIR\spenra.ico"
  CreateShortcut "${MENU}\Spenra command line.lnk" "$SYSDIR\cmd.exe" \
    '/k set "PATH=$INSTDIR;%PATH%" && spenra --help'

  WriteRegStr HKCU "Software\Classes\.spenra" "" "Spenra.Study"
  WriteRegStr HKCU "${STUDY}" "" "Spenra study"
  WriteRegStr HKCU "${STUDY}\DefaultIcon" "" "$INSTDIR\spenra.ico"
  WriteRegStr HKCU "${STUDY}\shell\open\command" "" '"$INSTDIR\spenra-gui.exe" "%1"'
  !insertmacro TELL_OF_FILE_TYPES

  WriteRegStr HKCU "${LISTED}" "DisplayName" "Spenra"
  WriteRegStr HKCU "${LISTED}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${LISTED}" "DisplayIcon" "$INSTDIR\spenra.ico"
  WriteRegStr HKCU "${LISTED}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${LISTED}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${LISTED}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTED}" "NoModify" 1
  WriteRegDWORD HKCU "${LISTED}" "NoRepair" 1
  SectionGetSize 0 $0
  WriteRegDWORD HKCU "${LISTED}" "EstimatedSize" $0

  ; If this fails, the first launch does the same.
  DetailPrint "Preparing Spenra for this computer, which takes about a minute"
  nsExec::ExecToLog '"$INSTDIR\${RUNTIME}\python.exe" -m spenra_gui --prepare'
  Pop $0
SectionEnd

Section Uninstall
  !insertmacro STOP_IF_RUNNING
  RMDir /r "$INSTDIR\${RUNTIME}"
  Delete "$INSTDIR\spenra.exe"
  Delete "$INSTDIR\spenra-gui.exe"
  Delete "$INSTDIR\spenra.ico"
  Delete "$INSTDIR\LICENSE.txt"
  Delete "$INSTDIR\NOTICE.md"
  Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR" ; only where nothing of the user's is in it

  Delete "${MENU}\Spenra.lnk"
  Delete "${MENU}\Spenra command line.lnk"
  RMDir "${MENU}"
  DeleteRegKey HKCU "Software\Classes\.spenra"
  DeleteRegKey HKCU "${STUDY}"
  DeleteRegKey HKCU "${LISTED}"
  !insertmacro TELL_OF_FILE_TYPES
SectionEnd
