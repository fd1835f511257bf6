@echo off
rem Opens the workbench on the folder "mpe" in your documents. Close this window to stop it.
setlocal
title mpe - close this window to stop
set "DOCUMENTS=%USERPROFILE%\Documents"
rem OneDrive may hold the documents. A folder that is already in use stays in use.
if not exist "%DOCUMENTS%\mpe" if defined OneDrive if exist "%OneDrive%\Documents" set "DOCUMENTS=%OneDrive%\Documents"
if not exist "%DOCUMENTS%\mpe" mkdir "%DOCUMENTS%\mpe"
"%~dp0mpe.exe" serve "%DOCUMENTS%\mpe" %*
if errorlevel 1 pause
